# Shared by the scripts in this folder: installing what is missing, and building.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake ninja-build doctest-dev libboost-dev libcli11-dev libeigen3-dev libhwy-dev libspdlog-dev
  libexpat1-dev libtomlplusplus-dev libzip-dev nlohmann-json3-dev zlib1g-dev)
test_packages=(chromium gmsh libopenmpi-dev openmpi-bin python3 python3-meshio python3-numpy python3-pil python3-torch)

say() {
  echo "pwnn: $*" >&2
}

has_apt() {
  command -v apt-get >/dev/null
}

apt_get() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Use-Pty=0 -o DPkg::Lock::Timeout=300 "$@")
  if ((EUID != 0)); then
    command=(sudo "${command[@]}")
  fi
  "${command[@]}" >&2
}

update_package_lists() {
  if [[ -z ${lists_are_fresh-} ]]; then
    apt_get update
    lists_are_fresh=1
  fi
}

is_installed() {
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | head -n 1) == installed ]]
}

is_available() {
  has_apt && update_package_lists && [[ $(LC_ALL=C apt-cache policy "$1") =~ Candidate:\ [0-9] ]]
}

# Installs those of the Debian packages that are missing.
install_packages() {
  if ! has_apt; then
    say "there is no apt-get here, so these are taken to be installed under other names: $*"
    return
  fi
  local package missing=()
  for package; do
    if is_installed "$package"; then
      continue
    elif is_available "$package"; then
      missing+=("$package")
    else
      say "this distribution has no package $package; going on without it"
    fi
  done
  if ((${#missing[@]})); then
    say "installing ${missing[*]}"
    apt_get install -y --no-install-recommends "${missing[@]}"
  fi
}

# install_python NAME REQUIREMENT...: a virtual environment in .deps/NAME.
install_python() {
  local folder=$root/.deps/$1
  shift
  if [[ $(cat "$folder/requirements" 2>/dev/null) != "$*" ]]; then
    install_packages python3-venv
    say "installing $* with pip into $folder"
    python3 -m venv "$folder"
    "$folder/bin/pip" install --quiet --disable-pip-version-check "$@" >&2
    echo "$*" >"$folder/requirements"
  fi
}

# One compiler per core, but no more than one for every 2 GiB.
job_count() {
  awk -v cores="$(nproc)" '/^MemTotal/ { n = int($2 / 2000000); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}

run_cmake() {
  (cd "$root" && cmake "$@" >&2)
}

# configure PRESET: with the LibTorch that CMake finds, or else with one that this installs.
configure() {
  local output
  if ! output=$(run_cmake --preset "$1" 2>&1); then
    echo "$output" >&2
    return 1
  fi
  if [[ $output != *"No LibTorch found"* ]]; then
    return
  fi
  if is_available libtorch-dev; then
    install_packages libtorch-dev libopenblas0-pthread # Without OpenBLAS it gets a BLAS that is many times slower.
    run_cmake --preset "$1" --log-level=WARNING
  else
    say "this distribution has no LibTorch, so PyTorch's wheel will serve; it can take several GB"
    install_python torch "torch>=2.7"
    run_cmake --preset "$1" --log-level=WARNING "-DPWNN_TORCH_DIR=$(echo "$root"/.deps/torch/lib/python3*/site-packages/torch)"
  fi
}

# build PRESET [TARGET...]
build() {
  local preset=$1
  shift
  configure "$preset"
  run_cmake --build --preset "$preset" --parallel "$(job_count)" --target "${@:-all}"
}
