#include "module.h"

#include <dlfcn.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <filesystem>

#include "../error.h"
#include "../sha256.h"
#include "../system.h"
#include "warpsmith_kernel.h"

namespace warpsmith {
namespace {

std::vector<std::string> flags_for(const Isa& isa) {
  std::vector<std::string> flags = {
      "-std=c++17", "-O3",     "-fwrapv", "-ffp-contract=off",   "-fno-strict-aliasing",
      "-fPIC",      "-shared", "-Wall",   "-fvisibility=hidden", "-Wextra"};
  // GCC vectorises a loop only once it has hoisted the tests of uniforms, and by default does that
  // only for tiny ones. The second flag lets clang ignore the first.
  flags.insert(flags.end(), {"--param=max-unswitch-insns=100", "-Wno-unused-command-line-argument"});
  if (isa.compiler_flag) flags.push_back(isa.compiler_flag);
  return flags;
}

// The compiler is no part of the name, so that a machine without one finds prebuilt modules. The
// system is, since one home folder may serve several.
std::string file_name(const std::string& source, const Isa& isa) {
  utsname system{};
  uname(&system);
  std::string key = "abi " + std::to_string(WS_KERNEL_ABI) + " " + system.sysname + " " +
                    system.machine + " " + isa.name;
  for (const std::string& flag : flags_for(isa)) key += " " + flag;
  return sha256_hex(key + "\n" + source) + ".so";
}

void build(const Compiler& compiler, const std::string& source, std::vector<std::string> flags,
           const std::string& folder, const std::string& name) {
  const TemporaryFolder work(folder);
  const std::string input = work.path() + "/module.cpp", output = work.path() + "/module.so";
  append_to_file(input, source);
  flags.insert(flags.end(), {input, "-o", output});
  compiler.run(flags);
  publish(output, folder, name);
}

Library open_library(const std::string& folder, const std::string& name) {
  Library library(dlopen((folder + "/" + name).c_str(), RTLD_NOW | RTLD_LOCAL));
  if (!library) throw Error(WS_ERROR_COMPILE, std::string("A module did not load: ") + dlerror());
  const auto* abi = static_cast<const uint32_t*>(dlsym(library.get(), "ws_kernel_abi"));
  if (abi && *abi == WS_KERNEL_ABI) return library;
  throw Error(WS_ERROR_COMPILE,
              "The module does not export ws_kernel_abi = " + std::to_string(WS_KERNEL_ABI) +
                  ". Generate it again with this version of Warpsmith.");
}

// Null when the file is absent, damaged or, say, built for another C library.
Library open_existing(const std::string& folder, const std::string& name) {
  if (folder.empty() || !is_sealed(folder, name)) return nullptr;
  try {
    return open_library(folder, name);
  } catch (const Error&) {
    return nullptr;
  }
}

}  // namespace

void CloseLibrary::operator()(void* handle) const { dlclose(handle); }

Library load_module(const Compiler& compiler, const UserCache& cache, const std::string& source,
                    const Isa& isa, const std::string& prebuilt_folder) {
  const std::string name = file_name(source, isa);
  if (Library library = open_existing(prebuilt_folder, name)) return library;

  const auto build_in = [&](const std::string& folder) {
    build(compiler, source, flags_for(isa), folder, name);
    return open_library(folder, name);
  };
  if (const auto folder = cache.open()) {
    if (Library library = open_existing(*folder, name)) return library;
    if (access(folder->c_str(), W_OK) == 0) return build_in(*folder);
  }
  // A loaded library outlives its file.
  return build_in(TemporaryFolder(cache.temporary_root()).path());
}

std::string prebuild_module(const Compiler& compiler, const std::string& source, const Isa& isa,
                            const std::string& folder) {
  // Absolute, so that the compiler cannot take it for an option.
  const std::string target = std::filesystem::absolute(folder).string();
  const std::string name = file_name(source, isa);
  if (is_sealed(target, name)) return name;
  make_folders(target, 0777);
  std::vector<std::string> flags = flags_for(isa);
  flags.push_back("-Werror");
  build(compiler, source, flags, target, name);
  return name;
}

}  // namespace warpsmith
