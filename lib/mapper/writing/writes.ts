// The kinds of write, each with its hooks. Single calls and batches are made of the same ones.

import { quote } from '../../errors/wording.js';
import { defineUnreadable } from '../../model/unreadable.js';
import type { Mapping } from '../models/mapping.js';
import { forget, type Place, recallCells, takeTurn, type Values } from '../models/objects.js';
import { encodeKey, recordOf, Validation } from '../models/validation.js';
import type { Change, Condition } from '../storage.js';
import { editsOf, expectationsOf } from './edits.js';
import { prepareSave } from './saving.js';

export interface Prepared extends Pick<Change, 'kind' | 'key' | 'edits'> {
  readonly expected?: Condition['expected'] | undefined;
  readonly onApplied?: () => void;
}

export interface Write {
  readonly model: Mapping;
  readonly before?: (() => unknown) | undefined;
  /** Validates and encodes. */
  readonly prepare: () => Prepared;
  readonly after?: (() => unknown) | undefined;
}

function hooked(
  model: Mapping,
  kind: 'Save' | 'Update' | 'Delete',
  prepare: () => Prepared,
  ...args: unknown[]
): Write {
  const [before, after] = [model.hooks[`before${kind}`], model.hooks[`after${kind}`]];
  return { model, prepare, before: before && (() => before(...args)), after: after && (() => after(...args)) };
}

/** A copy, since a hook may come between the call and the encoding. */
function keyIn({ key, name }: Mapping, source: unknown): Values {
  const given = recordOf(source, `The key of ${quote(name)}`);
  const copy: Values = {};
  for (const field of key) {
    try {
      copy[field.name] = given[field.name];
    } catch (error) {
      defineUnreadable(copy, field.name, error);
    }
  }
  return copy;
}

export function saveWrite(place: Place, source: unknown): Write {
  const object = recordOf(source, `An object of ${quote(place.model.name)}`) as Values;
  const isLatest = takeTurn(object);
  return hooked(place.model, 'Save', () => prepareSave(place, object, isLatest), object);
}

/** `condition` holds the expectations of a conditional update, whatever they are. */
export function updateWrite(
  { model }: Place,
  source: unknown,
  given: unknown,
  condition?: { expected: unknown },
): Write {
  const key = keyIn(model, source);
  const stored = recallCells(source as object, model);
  const changes = { ...recordOf(given, 'changes') };
  const validation = new Validation(model);
  const expected = condition && expectationsOf(validation, condition.expected);
  const prepare = (): Prepared => {
    const edits = editsOf(validation, model, changes);
    const touched = [...edits, ...(expected ?? [])];
    const needsWholeKey = touched.some(({ field }) => field.role !== 'static');
    const bytes = validation.key(key, needsWholeKey ? model.key : model.partitionKey, stored);
    return validation.finish({ kind: 'update', key: bytes, edits, expected });
  };
  return hooked(model, 'Update', prepare, key, changes);
}

export function deleteWrite({ model }: Place, source: unknown): Write {
  const key = keyIn(model, source);
  const stored = recallCells(source as object, model);
  // Saving a deleted object writes all of it again, whether the save is called before the deletion is done or after.
  const onApplied = () => forget(source as object);
  takeTurn(source as object);
  onApplied();
  const prepare = (): Prepared => ({
    kind: 'delete',
    key: encodeKey(model, key, model.key, stored),
    edits: [],
    onApplied,
  });
  return hooked(model, 'Delete', prepare, key);
}

export function deletePartitionWrite({ model }: Place, source: unknown): Write {
  return { model, prepare: () => ({ kind: 'delete', key: encodeKey(model, source, model.partitionKey), edits: [] }) };
}
