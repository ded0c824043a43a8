#include <cstdlib>
#include <stdexcept>

#include "kernels/kernels.hpp"

namespace warmlap {

extern const Kernels baseline_kernels;
#ifdef WARMLAP_X86
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;
#endif

namespace {

std::vector<const Kernels*> best_first() {
  std::vector<const Kernels*> tables;
#ifdef WARMLAP_X86
  // It comes first, since AVX-512 has been no quicker on any CPU that we have measured.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) {
    tables.push_back(&avx2_kernels);
  }
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
    tables.push_back(&avx512_kernels);
  }
#endif
  tables.push_back(&baseline_kernels);
  return tables;
}

const Kernels& choose() {
  const char* forced = std::getenv("WARMLAP_KERNELS");
  std::string names;
  for (const Kernels* table : best_first()) {
    if (!forced || !*forced || std::string(forced) == table->name) return *table;
    names += (names.empty() ? "" : ", ") + std::string(table->name);
  }
  throw std::invalid_argument("WARMLAP_KERNELS is '" + std::string(forced) +
                              "', but this CPU runs only: " + names);
}

}  // namespace

const Kernels& kernels() {
  static const Kernels& chosen = choose();
  return chosen;
}

std::vector<std::string> supported_kernels() {
  std::vector<std::string> names;
  for (const Kernels* table : best_first()) names.emplace_back(table->name);
  return names;
}

}  // namespace warmlap
