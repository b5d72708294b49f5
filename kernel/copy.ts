/** Copies a short run of bytes and gives the address after the copy. It writes up to 16 bytes more. */
export function copy(to: usize, from: usize, end: usize): usize {
  const next = to + (end - from);
  do {
    v128.store(to, v128.load(from));
    to += 16;
    from += 16;
  } while (from < end);
  return next;
}

/** The same for runs of some dozen bytes, whose length a processor could not foresee. It writes up to 32 bytes more. */
export function copyByThirtyTwos(to: usize, from: usize, end: usize): usize {
  const next = to + (end - from);
  do {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    to += 32;
    from += 32;
  } while (from < end);
  return next;
}
