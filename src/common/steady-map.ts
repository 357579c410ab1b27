// A Map for keys that come and go.
//
// V8 leaves a deleted entry in its hash chain until the whole table is full. So in a large Map, a key that is added and
// deleted again and again takes ever longer to find. Here a deleted key keeps its entry for its return, until most
// entries are vacant.

const FEW = 16;

/** A key that returns may keep its old place in the order. */
export class SteadyMap<Key, Value extends object> {
  readonly #entries = new Map<Key, Value | undefined>();
  #vacant = 0;

  get size(): number {
    return this.#entries.size - this.#vacant;
  }

  get(key: Key): Value | undefined {
    return this.#entries.get(key);
  }

  set(key: Key, value: Value): void {
    const entries = this.#entries;
    if (this.#vacant > 0 && entries.get(key) === undefined && entries.has(key)) this.#vacant--;
    entries.set(key, value);
  }

  delete(key: Key): void {
    const entries = this.#entries;
    if (entries.size <= FEW && this.#vacant === 0) return void entries.delete(key);
    if (entries.get(key) === undefined) return;
    entries.set(key, undefined);
    if (++this.#vacant <= this.size) return;
    for (const [other, value] of entries) if (value === undefined) entries.delete(other);
    this.#vacant = 0;
  }

  clear(): void {
    this.#entries.clear();
    this.#vacant = 0;
  }

  values(): Value[] {
    const values: Value[] = [];
    for (const value of this.#entries.values()) if (value !== undefined) values.push(value);
    return values;
  }
}
