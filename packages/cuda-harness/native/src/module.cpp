#include "module.h"

#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <fstream>

#include "compiler.h"

namespace harness {
namespace {

template <class T>
std::vector<T> read_table(std::ifstream& file, size_t offset, size_t count) {
  std::vector<T> table(count);
  file.seekg(offset).read(reinterpret_cast<char*>(table.data()), count * sizeof(T));
  return table;
}

}  // namespace

Module::Module(const std::string& path) : library_(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) {
  if (!library_) throw CompileFailure(dlerror());
  hooks_ = static_cast<const Hooks**>(dlsym(library_, "ws_harness_hooks"));
  link_map* loaded;
  dlinfo(library_, RTLD_DI_LINKMAP, &loaded);
  read_layout(path, loaded->l_addr);
}

Module::~Module() { dlclose(library_); }

void Module::read_layout(const std::string& path, uintptr_t base) {
  std::ifstream file(path, std::ios::binary);
  const auto header = read_table<Elf64_Ehdr>(file, 0, 1)[0];
  const auto sections = read_table<Elf64_Shdr>(file, header.e_shoff, header.e_shnum);
  for (const Elf64_Shdr& section : sections) {
    if ((section.sh_flags & SHF_ALLOC) && !(section.sh_flags & (SHF_WRITE | SHF_EXECINSTR))) {
      constants_.push_back({base + section.sh_addr, section.sh_size});
    }
    if (section.sh_type != SHT_SYMTAB) continue;
    const size_t count = section.sh_size / sizeof(Elf64_Sym);
    for (const Elf64_Sym& symbol : read_table<Elf64_Sym>(file, section.sh_offset, count)) {
      const int type = ELF64_ST_TYPE(symbol.st_info);
      if (symbol.st_size == 0 || symbol.st_shndx >= sections.size()) continue;
      if (type == STT_OBJECT && (sections[symbol.st_shndx].sh_flags & SHF_WRITE)) {
        variables_.push_back({base + symbol.st_value, symbol.st_size});
      } else if (type == STT_TLS) {
        const size_t span = symbol.st_value / kSharedSpan;
        shared_variables_.resize(std::max(shared_variables_.size(), span + 1));
        shared_variables_[span] = symbol.st_size;
      }
    }
  }
}

const KernelEntry* Module::find_kernel(const std::string& name) const {
  return static_cast<const KernelEntry*>(dlsym(library_, ("ws_harness_kernel_" + name).c_str()));
}

bool Module::has_static_data(uintptr_t address, size_t bytes, bool for_writing) const {
  const auto holds = [&](const Span& span) { return span.holds(address, bytes); };
  return std::any_of(variables_.begin(), variables_.end(), holds) ||
         (!for_writing && std::any_of(constants_.begin(), constants_.end(), holds));
}

}  // namespace harness
