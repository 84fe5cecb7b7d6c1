#include "host/cli/app.hpp"

int main(int count, char** arguments) { return gpufish::run_program(count, arguments); }
