/** A map that forgets its oldest entry when full, sparing those read since they were last passed over. */
export class BoundedCache<K, V> {
  private readonly entries = new Map<K, { readonly value: V; used: boolean }>();

  constructor(
    private readonly limit: number,
    private readonly onEvict?: (value: V, key: K) => void,
  ) {}

  get(key: K): V | undefined {
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    entry.used = true;
    return entry.value;
  }

  set(key: K, value: V): V {
    if (!this.entries.has(key) && this.entries.size >= this.limit) this.evictOne();
    this.entries.set(key, { value, used: false });
    return value;
  }

  delete(key: K): void {
    this.entries.delete(key);
  }

  clear(): void {
    this.entries.clear();
  }

  private evictOne(): void {
    for (const [key, entry] of this.entries) {
      this.entries.delete(key);
      if (!entry.used) return this.onEvict?.(entry.value, key);
      entry.used = false;
      this.entries.set(key, entry);
    }
  }
}
