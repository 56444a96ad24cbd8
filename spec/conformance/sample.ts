import { types } from '../../lib/index.js';
import type { Layout } from './layouts.js';
import { pairs } from './support.js';
import type { Workspace } from './target.js';

/** One layout, through its definition or its name. Specs speak of its columns by their places, 0 to 5. */
export class Sample {
  readonly #work: Workspace;
  readonly #layout: Layout;
  readonly #family;

  constructor(work: Workspace, layout: Layout, family = layout.family) {
    this.#work = work;
    this.#layout = layout;
    this.#family = family;
  }

  get family() {
    return this.#layout.family.types.subName ? this.#work.superFamily(this.#family) : this.#work.family(this.#family);
  }

  name = (place: number) => this.#layout.columns[place][0];
  at = (...places: number[]) => places.map((place) => this.#layout.columns[place]);
  key = () => this.#layout.key?.(this.#work.key()) ?? this.#work.key();
  read = async (key, options?) => pairs(await this.family.get(key, options));

  /** Writes a new row, out of order. */
  async write(columns = this.at(3, 0, 5, 1, 4, 2)) {
    const key = this.key();
    const { value, subName } = this.#layout.family.types;
    const batch = this.family.batch();
    if (value !== types.counter) batch.insert(key, columns);
    else if (!subName) for (const [name, by] of columns) batch.add(key, name, by);
    else for (const [name, subColumns] of columns) for (const sub of subColumns) batch.add(key, name, ...sub);
    await batch.execute();
    return key;
  }
}
