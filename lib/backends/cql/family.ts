import { InvalidArgumentError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import type { FamilyLayout } from '../../model/layout.js';
import { DeclaredForm } from './forms/declared.js';
import type { Form } from './forms/form.js';
import { HiddenForm } from './forms/hidden.js';
import { usingTimestamp } from './forms/place.js';
import { SplitNamesForm } from './forms/split-names.js';
import { SuperMapForm } from './forms/super-map.js';
import { SuperRowsForm } from './forms/super-rows.js';
import { WholeNamesForm } from './forms/whole-names.js';
import type { Statement } from './statement.js';
import { keyClause, type Table } from './tables/table.js';

/** A family as this back end works on it. */
export interface StoredFamily {
  readonly table: Table;
  readonly form: Form;
  readonly deleteRow: Statement;
}

const families = new WeakMap<FamilyLayout, StoredFamily>();

/** Gives the table's layout, by which `storedAs` then finds it. */
export function register(table: Table): FamilyLayout {
  const text = `DELETE FROM ${table.id}${usingTimestamp(table)} WHERE ${keyClause(table)}`;
  families.set(table.layout, { table, form: formOf(table), deleteRow: { text, view: table.view } });
  return table.layout;
}

export function storedAs(layout: FamilyLayout): StoredFamily {
  const family = families.get(layout);
  if (family !== undefined) return family;
  throw new InvalidArgumentError(`The layout of ${quote(layout.name)} did not come from describeFamily`);
}

function formOf(table: Table): Form {
  const { storage } = table;
  const withDeclared = (form: Form) => (table.own.length > 0 ? new DeclaredForm(table, form) : form);
  switch (storage.kind) {
    case 'wholeNames':
      return withDeclared(new WholeNamesForm(table, storage));
    case 'splitNames':
      return new SplitNamesForm(table, storage);
    case 'hidden':
      return withDeclared(new HiddenForm(table));
    case 'superRows':
      return new SuperRowsForm(table, storage);
    case 'superMap':
      return new SuperMapForm(table, storage);
  }
}
