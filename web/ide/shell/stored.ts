/** A preference that this browser remembers. */
export class Stored<Value> {
  readonly #key: string;
  #value: Value;

  constructor(name: string, usual: Value) {
    this.#key = `ploinky.ide.${name}`;
    const found = readJson(this.#key);
    this.#value = typeof found === typeof usual ? found as Value : usual;
  }

  get value(): Value {
    return this.#value;
  }

  set value(value: Value) {
    this.#value = value;
    writeJson(this.#key, value);
  }
}

export function readJson(key: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(key) ?? 'null');
  } catch {
    return null;
  }
}

/** False if the browser has no room for it. */
export function writeJson(key: string, value: unknown): boolean {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
