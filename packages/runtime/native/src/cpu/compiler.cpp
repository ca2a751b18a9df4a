#include "compiler.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <sstream>

#include "../error.h"
#include "../system.h"

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#endif

namespace warpsmith {
namespace {

constexpr size_t kept_output_bytes = 6000;

#ifdef __APPLE__
constexpr char remedy[] = "Run `xcode-select --install`, or set CXX to a C++17 compiler.";
#else
constexpr char remedy[] = "Install g++ 11 or clang++ 12, or later, or set CXX to one.";
#endif

// Both ends close on exec, or a compiler started by another thread would hold this one's open.
bool open_pipe(int ends[2]) {
#ifdef __linux__
  return pipe2(ends, O_CLOEXEC) == 0;
#else
  if (pipe(ends) != 0) return false;
  for (int i = 0; i < 2; i++) fcntl(ends[i], F_SETFD, FD_CLOEXEC);
  return true;
#endif
}

// Returns 0, or an errno.
int spawn(pid_t& child, char* const* argv, int output) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);

  // The host's blocked and ignored signals would otherwise be inherited.
  sigset_t none, restored;
  sigemptyset(&none);
  sigemptyset(&restored);
  for (int signal : {SIGPIPE, SIGCHLD}) sigaddset(&restored, signal);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setsigdefault(&attributes, &restored);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  const int failure = posix_spawnp(&child, argv[0], &files, &attributes, argv, environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return failure;
}

std::string read_start_and_drain(int descriptor) {
  std::string output;
  char chunk[1024];
  while (const ssize_t count = read(descriptor, chunk, sizeof chunk)) {
    if (count < 0 && errno != EINTR) break;
    if (count > 0 && output.size() < kept_output_bytes) output.append(chunk, count);
  }
  return output;
}

// A host that ignores SIGCHLD leaves no status; a failure then shows as a missing output file.
int wait_for(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

Compiler::Compiler() {
  // Either a path, which may hold spaces, or words such as "ccache g++".
  const std::string setting = environment("CXX");
  if (access(setting.c_str(), X_OK) == 0) {
    command_ = {setting};
    return;
  }
  std::istringstream words(setting);
  for (std::string word; words >> word;) command_.push_back(word);
  if (command_.empty()) command_ = {"c++"};
}

std::string Compiler::run(const std::vector<std::string>& arguments) const {
  std::vector<std::string> words = command_;
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> argv;
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);

  const auto could_not_run = [&](int code) {
    return Error(WS_ERROR_COMPILE, "Could not run the C++ compiler \"" + command_[0] +
                                       "\": " + describe_errno(code) + ".\n" + remedy);
  };
  int ends[2];
  if (!open_pipe(ends)) throw could_not_run(errno);
  pid_t child;
  const int failure = spawn(child, argv.data(), ends[1]);
  close(ends[1]);
  const std::string output = read_start_and_drain(ends[0]);
  close(ends[0]);
  if (failure) throw could_not_run(failure);

  const int status = wait_for(child);
  if (status == 0) return output;
  const std::string ending = WIFEXITED(status)
                                 ? "failed with status " + std::to_string(WEXITSTATUS(status))
                                 : "was killed by signal " + std::to_string(WTERMSIG(status));
  throw Error(WS_ERROR_COMPILE, "The C++ compiler \"" + command_[0] + "\" " + ending + ".\n" +
                                    (output.empty() ? remedy : output));
}

std::string Compiler::version() const {
  const std::string output = run({"--version"});
  return output.substr(0, output.find('\n'));
}

}  // namespace warpsmith
