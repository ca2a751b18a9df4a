#include "kernel_list.h"

#include <cctype>
#include <vector>

namespace harness {
namespace {

using Tokens = std::vector<std::string>;

bool in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) || letter == '_';
}

// Words, string literals and single characters.
Tokens tokenize(const std::string& text) {
  Tokens tokens;
  for (size_t start = 0, end; start < text.size(); start = end) {
    end = start + 1;
    if (in_word(text[start])) {
      while (end < text.size() && (in_word(text[end]) || text[end] == '\'')) end++;
    } else if (text[start] == '"' || text[start] == '\'') {
      while (end < text.size() && text[end] != text[start]) end += text[end] == '\\' ? 2 : 1;
      end++;
    } else if (std::isspace(static_cast<unsigned char>(text[start]))) {
      continue;
    }
    tokens.push_back(text.substr(start, end - start));
  }
  return tokens;
}

size_t closing_parenthesis(const Tokens& tokens, size_t opening) {
  int depth = 0;
  for (size_t i = opening; i < tokens.size(); i++) {
    depth += (tokens[i] == "(") - (tokens[i] == ")");
    if (depth == 0) return i;
  }
  return tokens.size();
}

// Each parameter's last word, quoted, which is its name if it has one.
std::string parameter_names(const Tokens& tokens, size_t opening, size_t closing) {
  std::string names;
  int depth = 0;
  for (size_t i = opening + 1; i <= closing; i++) {
    if (depth == 0 && (tokens[i] == "," || i == closing)) {
      names += ", \"" + (in_word(tokens[i - 1][0]) ? tokens[i - 1] : "") + "\"";
    }
    depth += (tokens[i] == "(" || tokens[i] == "<") - (tokens[i] == ")" || tokens[i] == ">");
  }
  return names;
}

std::string describe_kernel(const Tokens& tokens, size_t start) {
  std::string bounds = "()";
  for (size_t i = start; i < tokens.size(); i++) {
    if (tokens[i] != "(") continue;
    const size_t closing = closing_parenthesis(tokens, i);
    if (closing + 1 >= tokens.size()) break;
    if (tokens[i - 1] != "__launch_bounds__") {
      if (tokens[closing + 1] == ";") break;
      return "HARNESS_KERNEL(" + tokens[i - 1] + ", " + bounds +
             parameter_names(tokens, i, closing) + ")\n";
    }
    for (bounds.clear(); i <= closing; i++) bounds += tokens[i];
    i = closing;
  }
  return "";
}

}  // namespace

std::string list_kernels(const std::string& preprocessed) {
  const Tokens tokens = tokenize(preprocessed);
  std::string lines;
  for (size_t i = 1; i < tokens.size(); i++) {
    if (tokens[i] == "__global__" && tokens[i - 1] == "\"C\"") lines += describe_kernel(tokens, i);
  }
  return lines;
}

}  // namespace harness
