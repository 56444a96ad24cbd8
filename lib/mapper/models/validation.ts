import { isRecord, type Unchecked } from '../../calls/options.js';
import { MAX_NAME_BYTES } from '../../cassandra/limits.js';
import { describeKind, quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, DecodeError, InvalidArgumentError } from '../../index.js';
import { type Cells, type Field, isSameValue, isStoredValue, padUserTypes, readField } from './field.js';
import { describeUnknownField, type ModelInfo } from './model-info.js';
import { getStoredCells } from './objects.js';
import { keepUnknownFields } from './unknown-fields.js';

/** One field that failed validation. */
export interface FieldProblem {
  /** The field's name in the model, or the unknown name that was given. */
  readonly field: string;
  /** What is wrong with it, such as `is required`, or the text that its `validate` function returned. */
  readonly message: string;
}

/** Values do not fit their model. Nothing was sent. */
export class ValidationError extends InvalidArgumentError {
  /** Every bad field. */
  declare readonly problems: readonly FieldProblem[];
}

export function checkRecord(value: unknown, what: string): Unchecked {
  if (isRecord(value) && !(value instanceof Promise)) return value;
  throw wrongArgument(what, 'an object', value);
}

/** Encodes values, and gathers what is wrong with them so that one error can name it all. */
export class Validation {
  readonly #model: ModelInfo;
  readonly #problems: FieldProblem[] = [];

  constructor(model: ModelInfo) {
    this.#model = model;
  }

  report(field: string, message: string): undefined {
    if (!this.#problems.some((problem) => problem.field === field)) this.#problems.push({ field, message });
    return undefined;
  }

  /** Forgets the first problem that was reported for a field. */
  withdraw(field: string): void {
    const at = this.#problems.findIndex((problem) => problem.field === field);
    if (at >= 0) this.#problems.splice(at, 1);
  }

  /** The field of that name, which is reported if there is none. */
  findField(name: string): Field | undefined {
    const { byName } = this.#model;
    return byName.get(name) ?? this.report(name, describeUnknownField(name, byName.keys()));
  }

  /** The bytes of a value that fits the type. */
  encode(field: Field, value: unknown, type: AnyType = field.type): Buffer | undefined {
    try {
      const bytes = type === field.type ? padUserTypes(field, type.encode(value)) : type.encode(value);
      // Bytes encode to themselves, and the caller may reuse them before they are sent.
      return field.sharesMemory ? Buffer.from(bytes) : bytes;
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      return this.report(field.name, error.message);
    }
  }

  /** As `encode`, and `null` for a field that may be missing. */
  encodeOrNull(field: Field, value: unknown): Buffer | null | undefined {
    if (value !== null && value !== undefined)
      return field.isKey ? this.encodeKeyPart(field, value) : this.encode(field, value);
    return field.required ? this.report(field.name, 'is required') : null;
  }

  /** Returns `changed` with the stored fields of user types that the model lacks, or reports that they would be lost. */
  keepUnknownFields(field: Field, stored: Buffer, changed: Buffer): Buffer | undefined {
    const problem =
      'has elements with stored fields that the model lacks, and replacing them would lose those. ' +
      'Change the elements in place, or remove them in one save and add the new ones in the next';
    return keepUnknownFields(field.type, stored, changed) ?? this.report(field.name, problem);
  }

  /** Runs the model's own check on a value that is to be written. */
  runValidator(field: Field, bytes: Buffer | null | undefined): void {
    if (field.validate === undefined || !bytes) return;
    const result = field.validate(readField(field, bytes));
    if (result === true || result === undefined) return;
    if (typeof result === 'string' || result === false) return this.report(field.name, result || 'is not valid');
    this.report(field.name, `its check gave ${describeKind(result)}, and not a boolean, a message or undefined`);
  }

  encodeKeyPart(field: Field, value: unknown): Buffer | undefined {
    if (value === null || value === undefined) return this.report(field.name, 'is required');
    const bytes = this.encode(field, value);
    if (bytes === undefined) return undefined;
    if (bytes.length > MAX_NAME_BYTES)
      return this.report(field.name, `is part of the key, and over ${MAX_NAME_BYTES} bytes`);
    const isWholeRowKey = field.index === 0 && this.#model.partitionKey.length === 1;
    return bytes.length === 0 && isWholeRowKey ? this.report(field.name, 'is the partition key, and empty') : bytes;
  }

  /**
   * The bytes of these key fields. They are whole only once `finish` has passed. An object that was read keeps the key
   * that it is `stored` under, even if that does not decode, or its value would encode to other bytes.
   */
  encodeKey(given: Unchecked, fields: readonly Field[], stored: Cells | undefined): Buffer[] {
    return fields.map((field) => {
      const before = stored?.[field.index];
      try {
        const value = given[field.name];
        if (before) {
          const bytes = new Validation(this.#model).encodeKeyPart(field, value);
          if (bytes ? isSameValue(field, before, bytes) : isStoredValue(field, before, value)) return before;
        }
        return this.encodeKeyPart(field, value)!;
      } catch (error) {
        if (before && error instanceof DecodeError) return before;
        throw error;
      }
    });
  }

  /** Returns the result, or throws if any problem was reported. */
  finish<Result>(result: Result): Result {
    const problems = this.#problems;
    if (problems.length === 0) return result;
    const listed = problems.map(({ field, message }) => `field ${quote(field)}: ${message}`).join('; ');
    throw Object.assign(new ValidationError(`Model ${quote(this.#model.name)}, ${listed}`), { problems });
  }
}

export function encodeKey(model: ModelInfo, source: unknown, fields = model.key, stored?: Cells): Buffer[] {
  const given = checkRecord(source, `The key of ${quote(model.name)}`);
  const validation = new Validation(model);
  return validation.finish(validation.encodeKey(given, fields, stored ?? getStoredCells(given, model)));
}
