#include "apem/cli/program.hpp"

int main(int argc, char** argv) { return apem::cli::run_program(argc, argv); }
