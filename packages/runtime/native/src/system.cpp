#include "system.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "error.h"

namespace warpsmith {
namespace {

struct File {
  const int descriptor;

  ~File() {
    if (descriptor >= 0) close(descriptor);
  }
};

[[noreturn]] void fail(const char* action, const std::string& path) {
  const std::string reason = describe_errno(errno);
  throw Error(WS_ERROR_COMPILE, std::string("Could not ") + action + " " + path + ": " + reason);
}

}  // namespace

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

std::optional<std::string> read_file(const std::string& path) {
  const File file{open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
  struct stat status;
  if (file.descriptor < 0 || fstat(file.descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
    return std::nullopt;
  }
  std::string content;
  char chunk[16384];
  while (const ssize_t count = read(file.descriptor, chunk, sizeof chunk)) {
    if (count > 0) content.append(chunk, count);
    if (count < 0 && errno != EINTR) return std::nullopt;
  }
  return content;
}

void append_to_file(const std::string& path, const std::string& content) {
  const File file{open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644)};
  if (file.descriptor < 0) fail("write", path);
  for (size_t done = 0; done < content.size();) {
    const ssize_t count = write(file.descriptor, &content[done], content.size() - done);
    if (count > 0) done += count;
    if (count < 0 && errno != EINTR) fail("write", path);
  }
}

void make_folders(const std::string& path, unsigned mode) {
  std::filesystem::path prefix;
  for (const auto& part : std::filesystem::path(path)) {
    prefix /= part;
    if (access(prefix.c_str(), F_OK) == 0) continue;
    if (mkdir(prefix.c_str(), mode) != 0 && errno != EEXIST) fail("create the folder", path);
  }
}

TemporaryFolder::TemporaryFolder(const std::string& parent) : path_(parent + "/.build-XXXXXX") {
  if (!mkdtemp(path_.data())) fail("write to the folder", parent);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace warpsmith
