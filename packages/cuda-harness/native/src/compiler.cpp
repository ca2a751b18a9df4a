#include "compiler.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <vector>

#include "device_limits.h"
#include "kernel_list.h"

namespace harness {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

// -Og keeps locals in registers, yet neither splits a vector load nor copies or merges a call.
// So each access and barrier of the inlined source stays one instruction with one address.
const Words kBuildFlags = {
    "-Og",
    "-fPIC",
    "-w",
    "-fvisibility=hidden",
    "-fno-exceptions",
    "-fno-rtti",
    "-fno-strict-aliasing",
    "-fwrapv",
    // Or g++ drops null stores, and takes shared memory that is never written for zeros.
    "-fno-delete-null-pointer-checks",
    "-fno-ipa-reference-addressable",
    "-ffp-contract=off",
    "-fno-stack-protector",
    "-fno-asynchronous-unwind-tables",
    "-fsanitize=thread",
    "--param=tsan-distinguish-volatile=1",
    "--param=tsan-instrument-func-entry-exit=0",
#if defined(__aarch64__)
    "-mtls-dialect=trad",
#elif defined(__x86_64__)
    "-mtls-dialect=gnu",
#endif
};
const Words kLinkFlags = {"-shared", "-nostdlib", "-lm", "-lc", "-lgcc",
                          "-Wl,-z,defs,--wrap=__tls_get_addr"};

std::string read_file(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

void write_file(const fs::path& path, const std::string& text) {
  if (!(std::ofstream(path, std::ios::binary) << text << std::flush)) {
    throw CompileFailure("Cannot write " + path.string());
  }
}

fs::path library_folder() {
  Dl_info library;
  dladdr(&kWarpSize, &library);
  return fs::canonical(library.dli_fname).parent_path();
}

fs::path cache_folder() {
  const char* chosen = std::getenv("WARPSMITH_HARNESS_CACHE");
  if (chosen && *chosen) return fs::absolute(chosen);
  return (library_folder() / "../../../.tools/cache/cuda-harness").lexically_normal();
}

// 128-bit FNV-1a.
std::string digest(const std::string& text) {
  using Wide = unsigned __int128;
  Wide hash = Wide{0x6c62272e07bb0142} << 64 | 0x62b821756295c58d;
  for (const unsigned char byte : text) hash = (hash ^ byte) * (Wide{1} << 88 | 0x13b);
  char hex[33];
  std::snprintf(hex, sizeof hex, "%016lx%016lx", uint64_t(hash >> 64), uint64_t(hash));
  return hex;
}

std::string cache_key(const std::string& source) {
  std::string inputs = __VERSION__ " " + std::to_string(kWarpSize);
  for (const Words& flags : {kBuildFlags, kLinkFlags}) {
    for (const std::string& flag : flags) inputs += flag;
  }
  for (const char* part : {"abi.h", "builtins.h", "shim.o"}) {
    inputs += read_file(library_folder() / part);
  }
  return digest(inputs + source);
}

void run_compiler(const fs::path& work, std::initializer_list<Words> parts) {
  std::vector<char*> arguments{const_cast<char*>("g++")};
  for (const Words& words : parts) {
    for (const std::string& word : words) arguments.push_back(const_cast<char*>(word.c_str()));
  }
  arguments.push_back(nullptr);
  const fs::path log = work / "log";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  // All three are given: Node closes its own on exec, and g++ misbehaves without them.
  posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
  posix_spawn_file_actions_adddup2(&actions, 1, 2);
  pid_t child;
  const int error = posix_spawnp(&child, "g++", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error) throw CompileFailure(std::string("Cannot run g++: ") + std::strerror(error));
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (status != 0) throw CompileFailure(read_file(log));
}

struct WorkFolder {
  explicit WorkFolder(const fs::path& parent) {
    fs::create_directories(parent);
    std::string name = parent / "work-XXXXXX";
    if (!mkdtemp(name.data())) throw CompileFailure("Cannot write in " + parent.string());
    path = name;
  }
  ~WorkFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }
  fs::path path;
};

void build(const std::string& source, const fs::path& target) {
  const WorkFolder work(target.parent_path());
  const fs::path text = work.path / "program.cu", listing = work.path / "listing";
  const fs::path object = work.path / "program.o", module = work.path / "program.so";
  const Words program = {"-std=c++17",
                         "-nostdinc",
                         "-DWS_WARP_SIZE=" + std::to_string(kWarpSize),
                         "-include",
                         library_folder() / "builtins.h",
                         "-xc++",
                         text};
  write_file(text, source);
  run_compiler(work.path, {program, {"-DHARNESS_LISTING_KERNELS", "-E", "-P", "-o", listing}});
  write_file(text, source + "\n" + list_kernels(read_file(listing)));
  run_compiler(work.path, {program, kBuildFlags, {"-c", "-o", object}});
  run_compiler(work.path, {{object, library_folder() / "shim.o", "-o", module}, kLinkFlags});
  // Renamed into place, so that other processes see all of it or none.
  fs::rename(module, target);
}

}  // namespace

std::string compile(const std::string& source) try {
  const fs::path target = cache_folder() / (cache_key(source) + ".so");
  if (!fs::exists(target)) build(source, target);
  return target;
} catch (const fs::filesystem_error& error) {
  throw CompileFailure(error.what());
}

}  // namespace harness
