#pragma once

namespace pwnn {

/// The bytes that this process can hope to have in all: what it holds, and what the machine, its control group and its
/// own limits leave. Infinite if none of them can be read.
double memory_within_reach();

/// glibc hands large freed buffers back to the system, and new ones then pay for their page faults. This tells it not
/// to, for the whole process.
void keep_freed_memory();

} // namespace pwnn
