# Shared by the scripts in this folder: installing what is missing, and building.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake ninja-build doctest-dev libboost-dev libcli11-dev libeigen3-dev libhwy-dev libspdlog-dev
  libexpat1-dev libtomlplusplus-dev libzip-dev nlohmann-json3-dev zlib1g-dev)
test_packages=(chromium clang gmsh libopenmpi-dev openmpi-bin python3 python3-dev python3-meshio python3-numpy
  python3-pil python3-torch)

say() {
  echo "pwnn: $*" >&2
}

has_apt() {
  command -v apt-get >/dev/null
}

can_install() {
  if [[ -z ${has_rights-} ]]; then
    has_rights=no
    if ((EUID == 0)) || { command -v sudo >/dev/null && sudo true; }; then
      has_rights=yes
    fi
  fi
  has_apt && [[ $has_rights == yes ]]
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
  can_install && update_package_lists && [[ $(LC_ALL=C apt-cache policy "$1") =~ Candidate:\ [0-9] ]]
}

# Installs those of the Debian packages that are missing.
install_packages() {
  if ! has_apt; then
    say "there is no apt-get here, so these are taken to be installed under other names: $*"
    return
  fi
  local package absent=() missing=()
  for package; do
    is_installed "$package" || absent+=("$package")
  done
  if ((${#absent[@]})) && ! can_install; then
    say "installing needs root or sudo, so going on without: ${absent[*]}"
    return
  fi
  for package in "${absent[@]}"; do
    if is_available "$package"; then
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

# install_python NAME REQUIREMENT...: a virtual environment in .deps/NAME. If base_python names a Python, the
# environment sees that one's packages too.
install_python() {
  local folder=$root/.deps/$1
  shift
  if [[ $(cat "$folder/requirements" 2>/dev/null) != "$*" ]]; then
    install_packages python3-venv
    say "installing $* with pip into $folder"
    "${base_python:-python3}" -m venv ${base_python:+--system-site-packages} "$folder" || return
    "$folder/bin/pip" install --quiet --disable-pip-version-check "$@" >&2 || return
    echo "$*" >"$folder/requirements"
  fi
}

# For the Python module and its tests. The system's Python has the distribution's PyTorch.
install_test_python() {
  local requirements
  mapfile -t requirements <"$root/python/requirements-test.txt"
  base_python=$(command -v /usr/bin/python3 || command -v python3) install_python python "${requirements[@]}"
}

# Presets need CMake 3.25, and an older one only says that it cannot read them. pip has a newer one for every system.
require_cmake() {
  local least=3.25 found
  found=$(cmake --version 2>/dev/null | sed -n 's/^cmake version //p') || true
  if ! printf '%s\n' "$least" "${found:-0}" | sort --version-sort --check=quiet; then
    say "pwnn needs CMake $least or later, and this system has ${found:-none}"
    install_python cmake "cmake>=$least"
    PATH=$("$root/.deps/cmake/bin/python" -c "import cmake; print(cmake.CMAKE_BIN_DIR)"):$PATH
  fi
}

# One compiler per core, but no more than one for every 2 GiB.
job_count() {
  awk -v cores="$(nproc)" '/^MemTotal/ { n = int($2 / 2000000); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}

run_cmake() {
  (cd "$root" && cmake "$@" >&2)
}

# configure PRESET [cmake's options]: shows CMake's output only if it fails, and leaves it in `configured`.
configure() {
  require_cmake
  if ! configured=$(run_cmake --preset "$@" 2>&1); then
    echo "$configured" >&2
    return 1
  fi
}

# configure_with_torch PRESET: with the LibTorch that CMake finds, or else with one that this installs if it may.
configure_with_torch() {
  configure "$1"
  if [[ $configured != *"No LibTorch found"* ]]; then
    return
  elif has_apt && ! can_install; then
    say "installing LibTorch needs root or sudo, so going on without the torch engine; \`pip install torch\` serves too"
  elif is_available libtorch-dev; then
    install_packages libtorch-dev libopenblas0-pthread # Without OpenBLAS it gets a BLAS that is many times slower.
    configure "$1"
  else
    say "this distribution has no LibTorch, so PyTorch's wheel will serve; it can take several GB"
    install_python torch "torch>=2.7"
    configure "$1" "-DPWNN_TORCH_DIR=$(echo "$root"/.deps/torch/lib/python3*/site-packages/torch)"
  fi
}

# build PRESET TARGET...
build() {
  run_cmake --build --preset "$1" --parallel "$(job_count)" --target "${@:2}"
}
