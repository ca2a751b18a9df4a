#include "file_cache.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "error.h"
#include "sha256.h"
#include "system.h"

namespace warpsmith {
namespace {

constexpr size_t seal_bytes = 64;

std::string seal(const std::string& name, std::string_view content) {
  return sha256_hex(name + sha256_hex(content));
}

std::string default_root() {
  const std::string xdg = environment("XDG_CACHE_HOME");
  if (xdg[0] == '/') return xdg + "/warpsmith";
  const std::string home = environment("HOME");
  if (home[0] != '/') return "";
#ifdef __APPLE__
  return home + "/Library/Caches/warpsmith";
#else
  return home + "/.cache/warpsmith";
#endif
}

// Code is loaded from here, so nobody else may be able to put any in.
void check_private(const std::string& folder) {
  struct stat status;
  const bool own = stat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
                   status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
  if (own) return;
  throw Error(WS_ERROR_COMPILE, folder + " must be a folder that only this user can write to");
}

}  // namespace

std::optional<std::string> read_sealed(const std::string& folder, const std::string& name) {
  auto file = read_file(folder + "/" + name);
  if (!file || file->size() < seal_bytes) return std::nullopt;
  const std::string_view all = *file;
  const size_t content_bytes = all.size() - seal_bytes;
  if (all.substr(content_bytes) != seal(name, all.substr(0, content_bytes))) return std::nullopt;
  file->resize(content_bytes);
  return file;
}

bool is_sealed(const std::string& folder, const std::string& name) {
  return read_sealed(folder, name).has_value();
}

void publish(const std::string& built, const std::string& folder, const std::string& name) {
  const auto content = read_file(built);
  if (!content) throw Error(WS_ERROR_COMPILE, "The compiler succeeded but wrote no output.");
  append_to_file(built, seal(name, *content));
  const std::string path = folder + "/" + name;
  if (rename(built.c_str(), path.c_str()) == 0) return;
  const std::string reason = describe_errno(errno);
  throw Error(WS_ERROR_COMPILE, "Could not write " + path + ": " + reason);
}

void try_to_store(const std::string& content, const std::string& folder, const std::string& name) {
  try {
    const TemporaryFolder work(folder);
    const std::string path = work.path() + "/" + name;
    append_to_file(path, content);
    publish(path, folder, name);
  } catch (const Error&) {
    // The caller has the content, and the next process can make it again.
  }
}

UserCache::UserCache()
    : root_(environment("WARPSMITH_CACHE")),
      chosen_(!root_.empty()),
      temporary_root_(environment("TMPDIR")) {
  root_ = chosen_ ? std::filesystem::absolute(root_).string() : default_root();
  if (temporary_root_[0] != '/') temporary_root_ = "/tmp";
}

std::optional<std::string> UserCache::open() const {
  if (root_.empty()) return std::nullopt;
  const std::string folder = root_ + "/modules";
  try {
    make_folders(folder, 0700);
    check_private(folder);
    return folder;
  } catch (const Error& error) {
    if (!chosen_) return std::nullopt;
    throw Error(error.status, std::string("WARPSMITH_CACHE is unusable. ") + error.what() + ".");
  }
}

}  // namespace warpsmith
