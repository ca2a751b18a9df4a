// Small conveniences over the operating system.
#pragma once

#include <optional>
#include <string>

namespace warpsmith {

// Empty when unset.
std::string environment(const char* name);

// Nothing when the path is not a readable, regular file.
std::optional<std::string> read_file(const std::string& path);
void append_to_file(const std::string& path, const std::string& content);

// Creates any folders missing from the path with `mode`.
void make_folders(const std::string& path, unsigned mode);

// A new private folder, removed with its contents on destruction.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(const std::string& parent);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace warpsmith
