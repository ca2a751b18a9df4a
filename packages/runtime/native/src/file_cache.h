// Compiled code on disk, for any device. A file appears only by an atomic rename, and ends in a
// seal over its name and contents: loading a truncated library would crash rather than fail.
#pragma once

#include <optional>
#include <string>

namespace warpsmith {

// The contents without their seal; nothing when the file is absent or damaged.
std::optional<std::string> read_sealed(const std::string& folder, const std::string& name);
bool is_sealed(const std::string& folder, const std::string& name);

// Seals `built` and moves it to `folder`/`name`, which must be on the same file system.
void publish(const std::string& built, const std::string& folder, const std::string& name);
// Publishes `content`, unless the folder is read-only or full.
void try_to_store(const std::string& content, const std::string& folder, const std::string& name);

// Where the user's cache is, according to the environment at construction.
class UserCache {
 public:
  UserCache();

  // Creates the folder if need be. Nothing when the default one is unusable, as in a container
  // with a read-only home; an unusable WARPSMITH_CACHE is an error.
  std::optional<std::string> open() const;
  const std::string& temporary_root() const { return temporary_root_; }

 private:
  std::string root_;
  bool chosen_;
  std::string temporary_root_;
};

}  // namespace warpsmith
