#include "cli/program.hpp"
#include "parallel/mpi_link.hpp"

namespace {

/// The folder of data beside an installed program, or else the checkout that it was built from.
std::filesystem::path home_folder() {
  std::error_code error;
  const auto program = std::filesystem::read_symlink("/proc/self/exe", error);
  const auto installed = (program.parent_path() / BIFID_DATA_FROM_PROGRAM).lexically_normal();
  return std::filesystem::is_directory(installed / "experiments", error) ? installed
                                                                         : BIFID_CHECKOUT;
}

}  // namespace

int main(int argc, char** argv) {
  const std::filesystem::path home = home_folder();
  return bifid::run_program({argv + 1, argv + argc},
                            {home / "experiments", {(home / "hpc/report.sh").string()}},
                            bifid::start_mpi);
}
