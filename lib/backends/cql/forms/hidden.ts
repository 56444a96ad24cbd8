import { UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Bound } from '../statement.js';
import { markerText } from '../tables/marker.js';
import type { Hidden, Table } from '../tables/table.js';
import type { Form } from './form.js';

/** The undeclared cells of a compact table. The schema does not tell if there are any, and no query can find out. */
export class HiddenForm implements Form {
  readonly #table: Table;
  readonly #isEmpty: boolean;

  constructor(table: Table, { isEmpty }: Hidden) {
    this.#table = table;
    this.#isEmpty = isEmpty;
  }

  read(): Promise<never[]> {
    return this.#isEmpty ? Promise.resolve([]) : Promise.reject(this.#refusal('this read could miss some'));
  }

  place(): never {
    throw this.#refusal('none can be written or deleted');
  }

  deleteRange(): Bound[] {
    if (this.#isEmpty) return [];
    throw this.#refusal('this deletion could miss some');
  }

  #refusal(consequence: string): UnsupportedError {
    const { id, layout } = this.#table;
    const orMark = `. Or, if it has only declared columns, end its comment with ${markerText({ layout: 'static' })}`;
    return new UnsupportedError(
      `Compact storage hides the undeclared columns of ${quote(layout.name)} from CQL, so ${consequence}. ` +
        `Run ALTER TABLE ${id} DROP COMPACT STORAGE${this.#isEmpty ? '' : orMark}`,
    );
  }
}
