// A static qcore is copied into every binary that links it, yet a monitor in one must hear of the
// calls made in another. No symbol can join the copies: a program exports none to what it loads by
// dlopen, and a version script hides a library's. So each copy leaves an ELF note, which the loader
// lists whatever is hidden. Through the notes they agree on one key of thread-specific storage.

#include "runtime/shared_context.hpp"

#include <atomic>
#include <string>

namespace qcore::detail {

const char* lasting_copy(const char* literal) {
  struct Copy {
    std::string text;
    const Copy* next;
  };
  // The list is never freed, and takes no lock that a `fork` could leave held.
  static std::atomic<const Copy*> copies = nullptr;
  for (const Copy* copy = copies; copy != nullptr; copy = copy->next) {
    if (copy->text == literal) return copy->text.c_str();
  }
  auto* fresh = new Copy{literal, copies};
  while (!copies.compare_exchange_weak(fresh->next, fresh)) continue;
  return fresh->text.c_str();
}

}  // namespace qcore::detail

#if !defined(__linux__) || defined(QCORE_PRIVATE_CONTEXT)

qcore::detail::Context* qcore::detail::shared_context() { return nullptr; }

#else

#include <link.h>
#include <pthread.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <optional>
#include <span>

namespace qcore::detail {

/// What a copy shows to the others.
struct ContextSlot {
  /// Copies share a context only if they agree on this.
  std::size_t layout = sizeof(Context) << 20 | sizeof(ErrorReport) << 10 | sizeof(InterruptScope);
  /// One more than the key, or 0 until there is one.
  std::atomic<std::size_t> key = 0;
};

extern "C" {
[[gnu::used, gnu::visibility("hidden")]] constinit ContextSlot qcore_context_slot;
}

// The note's header, its name, and the distance to the slot, which needs no relocation on loading.
asm(R"(
  .pushsection .note.qcore, "a", %note
  .balign 4
  .long 6, 4, 1
  .asciz "qcore"
  .balign 4
  .long qcore_context_slot - .
  .popsection
)");

namespace {

// NOLINTBEGIN(performance-no-int-to-ptr): the loader gives addresses as integers

/// The slot that one of the notes in a segment points to, or null.
ContextSlot* slot_in(std::uintptr_t notes, std::size_t size, std::size_t alignment) {
  const auto aligned = [&](std::size_t n) { return (n + alignment - 1) / alignment * alignment; };
  for (std::size_t at = 0; at + sizeof(ElfW(Nhdr)) <= size;) {
    const auto* note = reinterpret_cast<const ElfW(Nhdr)*>(notes + at);
    const std::size_t body = aligned(at + sizeof *note + note->n_namesz);
    at = aligned(body + note->n_descsz);
    if (at > size || note->n_type != 1 || note->n_namesz != sizeof "qcore") continue;
    if (std::memcmp(note + 1, "qcore", sizeof "qcore") != 0) continue;
    const std::intptr_t distance = *reinterpret_cast<const std::int32_t*>(notes + body);
    return reinterpret_cast<ContextSlot*>(notes + body + static_cast<std::uintptr_t>(distance));
  }
  return nullptr;
}

// NOLINTEND(performance-no-int-to-ptr)

/// Gives `key` to the binary's slot, or takes the key that is already there. Binaries are visited
/// in the order of loading, so the oldest decides and all the others learn of it.
int exchange_key(dl_phdr_info* binary, std::size_t /*size*/, void* key) {
  auto& offered = *static_cast<std::size_t*>(key);
  for (const auto& segment : std::span(binary->dlpi_phdr, binary->dlpi_phnum)) {
    if (segment.p_type != PT_NOTE) continue;
    ContextSlot* slot =
        slot_in(binary->dlpi_addr + segment.p_vaddr, segment.p_memsz, segment.p_align == 8 ? 8 : 4);
    if (slot == nullptr || slot->layout != qcore_context_slot.layout) continue;
    std::size_t held = 0;
    if (!slot->key.compare_exchange_strong(held, offered)) offered = held;
  }
  return 0;
}

std::optional<pthread_key_t> agreed_key() {
  pthread_key_t own{};
  // The C library frees a thread's context, since this copy may have been unloaded by then.
  if (pthread_key_create(&own, std::free) != 0) return std::nullopt;
  std::size_t key = std::size_t{own} + 1;
  dl_iterate_phdr(exchange_key, &key);
  if (key - 1 != own) pthread_key_delete(own);
  return static_cast<pthread_key_t>(key - 1);
}

}  // namespace

Context* shared_context() {
  static const std::optional<pthread_key_t> key = agreed_key();
  if (!key) return nullptr;
  if (void* known = pthread_getspecific(*key)) return static_cast<Context*>(known);
  void* memory = std::malloc(sizeof(Context));
  if (memory != nullptr && pthread_setspecific(*key, memory) == 0) return new (memory) Context;
  std::free(memory);
  return nullptr;
}

}  // namespace qcore::detail

#endif
