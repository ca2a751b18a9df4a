// The stand-in for NVRTC.
#include <algorithm>
#include <cstring>
#include <iterator>

#include "compiler.h"
#include "cuda_api.h"

struct _nvrtcProgram {
  std::string source, name, log, ptx, cubin;
};

namespace {

constexpr int kArchitectures[] = {75, 80, 86, 89, 90};

struct Options {
  std::string architecture = "compute_75";
  std::string definitions;
};

bool strip(std::string& text, const std::string& prefix) {
  if (text.rfind(prefix, 0) != 0) return false;
  text.erase(0, prefix.size());
  return true;
}

// Options that only tune the code are taken and ignored.
bool read_option(std::string option, Options& options) {
  if (strip(option, "--gpu-architecture=") || strip(option, "-arch=")) {
    options.architecture = option;
    return (strip(option, "sm_") || strip(option, "compute_")) &&
           std::count(std::begin(kArchitectures), std::end(kArchitectures), atoi(option.c_str()));
  }
  if (strip(option, "--define-macro=") || strip(option, "-D")) {
    const size_t equals = option.find('=');
    const std::string value = equals == std::string::npos ? "1" : option.substr(equals + 1);
    options.definitions += "#define " + option.substr(0, equals) + " " + value + "\n";
    return true;
  }
  return strip(option, "-");
}

std::string line_directive(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](char c) { return c < ' ' || c == '"' || c == '\\'; }, '_');
  return "#line 1 \"" + name + "\"\n";
}

using Text = std::string _nvrtcProgram::*;

nvrtcResult get_size(nvrtcProgram program, Text text, size_t* size) {
  if (!program) return NVRTC_ERROR_INVALID_PROGRAM;
  if (!size) return NVRTC_ERROR_INVALID_INPUT;
  const bool no_cubin = text == &_nvrtcProgram::cubin && program->cubin.empty();
  *size = no_cubin ? 0 : (program->*text).size() + 1;
  return NVRTC_SUCCESS;
}

nvrtcResult get_text(nvrtcProgram program, Text text, char* out) {
  size_t size;
  if (const nvrtcResult error = get_size(program, text, &size)) return error;
  if (!out) return NVRTC_ERROR_INVALID_INPUT;
  std::memcpy(out, (program->*text).c_str(), size);
  return NVRTC_SUCCESS;
}

}  // namespace

EXPORT nvrtcResult nvrtcVersion(int* major, int* minor) {
  if (!major || !minor) return NVRTC_ERROR_INVALID_INPUT;
  *major = 13;
  *minor = 0;
  return NVRTC_SUCCESS;
}

EXPORT nvrtcResult nvrtcGetNumSupportedArchs(int* count) {
  if (!count) return NVRTC_ERROR_INVALID_INPUT;
  *count = std::size(kArchitectures);
  return NVRTC_SUCCESS;
}

EXPORT nvrtcResult nvrtcGetSupportedArchs(int* architectures) {
  if (!architectures) return NVRTC_ERROR_INVALID_INPUT;
  std::copy(std::begin(kArchitectures), std::end(kArchitectures), architectures);
  return NVRTC_SUCCESS;
}

EXPORT nvrtcResult nvrtcCreateProgram(nvrtcProgram* program, const char* source, const char* name,
                                      int header_count, const char* const*, const char* const*) {
  if (!program) return NVRTC_ERROR_INVALID_PROGRAM;
  if (!source || header_count != 0) return NVRTC_ERROR_INVALID_INPUT;
  *program = new _nvrtcProgram{source, name ? name : "default_program", "", "", ""};
  return NVRTC_SUCCESS;
}

EXPORT nvrtcResult nvrtcCompileProgram(nvrtcProgram program, int count, const char* const* given) {
  if (!program) return NVRTC_ERROR_INVALID_PROGRAM;
  Options options;
  for (int i = 0; i < count; i++) {
    if (read_option(given[i], options)) continue;
    program->log = std::string("Invalid option ") + given[i];
    return NVRTC_ERROR_INVALID_OPTION;
  }
  const std::string text = options.definitions + line_directive(program->name) + program->source;
  try {
    harness::compile(text);
  } catch (const harness::CompileFailure& failure) {
    program->log = failure.what();
    return NVRTC_ERROR_COMPILATION;
  }
  const std::string number = options.architecture.substr(options.architecture.find('_'));
  program->ptx = harness::kImageHeader + ("compute" + number) + "\n" + text;
  if (options.architecture == "sm" + number) {
    program->cubin = harness::kImageHeader + options.architecture + "\n" + text;
  }
  return NVRTC_SUCCESS;
}

EXPORT nvrtcResult nvrtcGetProgramLogSize(nvrtcProgram program, size_t* size) {
  return get_size(program, &_nvrtcProgram::log, size);
}
EXPORT nvrtcResult nvrtcGetProgramLog(nvrtcProgram program, char* log) {
  return get_text(program, &_nvrtcProgram::log, log);
}
EXPORT nvrtcResult nvrtcGetCUBINSize(nvrtcProgram program, size_t* size) {
  return get_size(program, &_nvrtcProgram::cubin, size);
}
EXPORT nvrtcResult nvrtcGetCUBIN(nvrtcProgram program, char* cubin) {
  return get_text(program, &_nvrtcProgram::cubin, cubin);
}
EXPORT nvrtcResult nvrtcGetPTXSize(nvrtcProgram program, size_t* size) {
  return get_size(program, &_nvrtcProgram::ptx, size);
}
EXPORT nvrtcResult nvrtcGetPTX(nvrtcProgram program, char* ptx) {
  return get_text(program, &_nvrtcProgram::ptx, ptx);
}

EXPORT nvrtcResult nvrtcDestroyProgram(nvrtcProgram* program) {
  if (!program || !*program) return NVRTC_ERROR_INVALID_PROGRAM;
  delete *program;
  *program = nullptr;
  return NVRTC_SUCCESS;
}

EXPORT const char* nvrtcGetErrorString(nvrtcResult result) {
#define NVRTC_NAME(name, number, text) \
  if (result == name) return #name;
  NVRTC_RESULTS(NVRTC_NAME)
  return "NVRTC_ERROR unknown";
}
