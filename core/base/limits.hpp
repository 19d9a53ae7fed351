#pragma once

#include <cstddef>

/// Bounds on input, far above real use, so that a mistake is refused quickly instead of exhausting the machine.
namespace pwnn::limits {

constexpr std::size_t recipe_bytes = std::size_t{1} << 20U;
constexpr std::size_t data_bytes = std::size_t{1} << 30U;     ///< A table, mesh, model or checkpoint.
constexpr std::size_t workbook_bytes = std::size_t{1} << 29U; ///< Unpacked, and again as the text of one sheet.
constexpr int expression_depth = 2000;
constexpr int expression_nesting = 400; ///< Brackets, calls and definitions inside one another.
constexpr std::size_t expression_nodes = 200'000;
constexpr std::size_t definition_depth = 200; ///< Definitions that use one another.
constexpr int derivative_order = 4;
constexpr std::size_t high_derivatives = 1000; ///< Different ones of third or fourth order, in one equation.
constexpr int dimension = 100;
constexpr int modes = 200;                  ///< Of an eigenproblem.
constexpr std::size_t points = 20'000'000;  ///< Nodes in one block.
constexpr std::size_t ball_nodes = 200'000; ///< Of one quadrature rule.
constexpr std::size_t polygon_vertices = 10'000;
constexpr std::size_t shape_operands = 1000;   ///< In one formula of shapes.
constexpr std::size_t face_pieces = 20'000;    ///< Into which other shapes cut the face of a box.
constexpr std::size_t groups_of_element = 64;  ///< Physical groups, in a mesh.
constexpr std::size_t mesh_cells = 20'000'000; ///< Triangles or tetrahedra, once other cells are split.
constexpr std::size_t stl_facets = 5'000'000;
constexpr std::size_t parameters = 10'000'000;
constexpr std::size_t runs = 10'000; ///< Sweep points × methods × seeds.

} // namespace pwnn::limits
