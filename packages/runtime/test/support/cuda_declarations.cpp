// Compiles only if the core's declarations agree with the real cuda.h and nvrtc.h.
#include <cuda.h>
#include <nvrtc.h>

#include <string_view>
#include <type_traits>

#include "cuda/api.h"

using namespace warpsmith::cuda;

// Our type in NVIDIA's terms. Only the enums differ, and each must be passed just as theirs is.
template <typename T>
struct Theirs {
  using Type = T;
};
template <typename Returned, typename... Parameters>
struct Theirs<Returned (*)(Parameters...)> {
  using Type = typename Theirs<Returned>::Type (*)(typename Theirs<Parameters>::Type...);
};
#define STANDS_FOR(Ours, Real)                                                                 \
  template <>                                                                                  \
  struct Theirs<Ours> {                                                                        \
    static_assert(std::is_same_v<std::underlying_type_t<Ours>, std::underlying_type_t<Real>>); \
    using Type = Real;                                                                         \
  };
STANDS_FOR(Result, CUresult)
STANDS_FOR(DeviceAttribute, CUdevice_attribute)
STANDS_FOR(PointerAttribute, CUpointer_attribute)
STANDS_FOR(NvrtcResult, nvrtcResult)

#define SPELLING(name) #name
#define EXPANSION(name) std::string_view(SPELLING(name))

#define CHECK_CONSTANT(Ours, name, real, value)                                \
  static_assert(unsigned(name) == unsigned(real), #real " has another value"); \
  static_assert(std::is_same_v<Ours, unsigned> ||                              \
                std::is_same_v<Theirs<Ours>::Type, decltype(real)>);
WS_CUDA_CONSTANTS(CHECK_CONSTANT)

#define CHECK_DRIVER(name, documented, symbol, parameters)                                      \
  static_assert(EXPANSION(documented) == #symbol, #documented " stands for another symbol");    \
  static_assert(std::is_same_v<Theirs<decltype(DriverApi::name)>::Type, decltype(&documented)>, \
                #documented " has another signature");
WS_DRIVER_FUNCTIONS(CHECK_DRIVER)

#define CHECK_NVRTC(name, symbol, Returned, parameters)                                    \
  static_assert(EXPANSION(symbol) == #symbol, #symbol " stands for another symbol");       \
  static_assert(std::is_same_v<Theirs<decltype(NvrtcApi::name)>::Type, decltype(&symbol)>, \
                #symbol " has another signature");
WS_NVRTC_FUNCTIONS(CHECK_NVRTC)

// warpsmith.h passes these two numbers straight to the driver.
static_assert(EXPANSION(CU_STREAM_LEGACY) == "((CUstream)0x1)");
static_assert(EXPANSION(CU_STREAM_PER_THREAD) == "((CUstream)0x2)");
