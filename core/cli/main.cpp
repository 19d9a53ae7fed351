#include "pwnn/command_line.hpp"

int main(int count, char** words) {
  return pwnn::run_command_line(count, words);
}
