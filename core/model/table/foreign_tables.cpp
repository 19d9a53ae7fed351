#include "model/table/formats.hpp"

#include <array>

namespace pwnn::tabular {

std::span<const ForeignFormat> foreign_tables() {
  using namespace std::string_view_literals;
  constexpr std::string_view hdf5 = "\x89HDF";
  constexpr std::string_view by_matlab =
      "load it in MATLAB, and save the columns with: writetable(table(x, u), \"data.csv\")";
  constexpr std::string_view by_xarray =
      R"(convert it in Python with: xarray.open_dataset("FILE").to_dataframe().to_csv("data.csv"))";
  constexpr std::string_view by_paraview =
      R"(convert it with File > Save Data in ParaView, or in pvpython with: SaveData("data.csv", OpenDataFile("FILE")))";
  // Each has a start that no table has, so that none is refused for its name.
  static constexpr auto formats = std::to_array<ForeignFormat>({
      {"a MAT file", "MATLAB 5.0 MAT-file", "", by_matlab},
      {"a MAT file", "MATLAB 7.3 MAT-file", "", by_matlab},
      {"a NetCDF file", "CDF\1", "", by_xarray},
      {"a NetCDF file", "CDF\2", "", by_xarray},
      {"a NetCDF file", "CDF\5", "", by_xarray},
      {"a NetCDF file", hdf5, ".nc .nc4 .cdf", by_xarray},
      {"an HDF5 file", hdf5, "",
       R"(convert a data set in Python with: numpy.save("data.npy", h5py.File("FILE")["NAME"]))"},
      {"a VTK file", "<VTKFile", "", by_paraview},
      {"a VTK file", "# vtk DataFile", "", by_paraview},
      {"a Parquet file", "PAR1\x15", "",
       R"(convert it in Python with: pandas.read_parquet("FILE").to_csv("data.csv"))"},
      {"a Feather file", "ARROW1\0"sv, "",
       R"(convert it in Python with: pandas.read_feather("FILE").to_csv("data.csv"))"},
  });
  return formats;
}

} // namespace pwnn::tabular
