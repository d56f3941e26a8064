//! Advice to glibc's allocator, which otherwise spends much of our time in page faults.

/// Keeps up to so many freed bytes for the next task, instead of returning them to the system after each.
pub fn keep_freed(_bytes: i32) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: foreign calls, which only set thresholds.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, _bytes);
    }
}

/// For a short command that fills large arrays once, as NumPy does. It holds for the first 256 MB that this thread takes.
pub fn prefer_huge_pages() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: foreign calls. The block is never used and is freed once, and the advice changes no memory's contents.
    unsafe {
        const ROOM: i32 = 256 << 20;
        const HUGE_PAGE: usize = 2 << 20;
        keep_freed(2 * ROOM);
        // The heap grows by so much only once, and not at all if `ulimit -v` forbids it.
        libc::mallopt(libc::M_TOP_PAD, ROOM);
        let block = libc::malloc(HUGE_PAGE);
        libc::mallopt(libc::M_TOP_PAD, 128 << 10);
        if !block.is_null() {
            let start = block.map_addr(|address| address.next_multiple_of(HUGE_PAGE));
            libc::madvise(start, ROOM as usize - HUGE_PAGE, libc::MADV_HUGEPAGE);
            libc::free(block);
        }
    }
}
