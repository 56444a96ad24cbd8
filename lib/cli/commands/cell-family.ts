import type { Command } from 'commander';
import {
  createValueTypeLookup,
  getCellNameType,
  isSuper,
  type OpenFamily,
  openFamily,
} from '../../bulk/common/family.js';
import { bytesFromJson } from '../../bulk/common/json.js';
import type { RequestOptions } from '../../bulk/common/options.js';
import { withLocation } from '../../bulk/format/rows.js';
import { Pager } from '../../bulk/scan/pages.js';
import { quote } from '../../errors/wording.js';
import { type AnyType, type Client, InvalidArgumentError } from '../../index.js';
import { findHexBytes, holdsBytes, parseArgument } from '../arguments.js';
import { addAssumeFlag, applyAssumptions, type Assumptions } from '../assume.js';
import type { Session } from '../session.js';

/** The flags that say how arguments are read, and which super column they lie in. */
export interface CellFlags {
  readonly assume?: Assumptions;
  readonly hex?: boolean;
  readonly super?: string;
}

export function addCellFlags(command: Command): Command {
  return addAssumeFlag(command)
    .option('--super <name>', 'within this super column')
    .option('--hex', 'the key is its bytes in hex');
}

/** The family that a command was pointed at. It turns the command's arguments into that family's bytes. */
export class CellFamily {
  readonly family: OpenFamily;
  readonly request: RequestOptions;
  /** The super column of `--super`. */
  readonly superName: Buffer | undefined;
  readonly #session: Session;
  readonly #flags: CellFlags;

  static async open(session: Session, db: Client, name: string, flags: CellFlags): Promise<CellFamily> {
    const request = session.getRequestOptions();
    const family = applyAssumptions(await openFamily(db, name, request), flags.assume, session.onWarning);
    return new CellFamily(session, family, request, flags);
  }

  private constructor(session: Session, family: OpenFamily, request: RequestOptions, flags: CellFlags) {
    this.family = family;
    this.request = request;
    this.#session = session;
    this.#flags = flags;
    if (flags.super === undefined) return;
    if (!isSuper(family.live)) throw new InvalidArgumentError(`--super: ${quote(family.name)} has no super columns`);
    this.superName = this.#parseFilled('The super column', 'super', family.typed.types.name, flags.super);
  }

  /** Whether the command's names are those of super columns. */
  get namesSuperColumns(): boolean {
    return isSuper(this.family.live) && this.superName === undefined;
  }

  get nameType(): AnyType {
    return this.namesSuperColumns ? this.family.typed.types.name : getCellNameType(this.family.typed);
  }

  /** Under a key type of bytes, `0x00ff` may be hex or text. It is text if there is such a row. */
  async parseKey(text: string): Promise<Buffer> {
    const { key: type } = this.family.typed.types;
    if (this.#flags.hex) {
      const read = () => bytesFromJson(type, { hex: text.replace(/^0x/i, '') });
      return checkFilled('The key', withLocation(`The key, of type ${type.notation}`, read));
    }
    const asText = Buffer.from(text);
    const isAmbiguous = holdsBytes(type) && withLocation('The key', () => findHexBytes(type, text));
    return isAmbiguous && (await this.hasRow(asText)) ? asText : this.#parseFilled('The key', 'key', type, text);
  }

  parseName(text: string, what = 'The name'): Buffer {
    return this.#parseFilled(what, this.namesSuperColumns ? 'super' : 'name', this.nameType, text);
  }

  parseValue(name: Buffer, text: string): Buffer {
    return this.#parse('The value', 'value', createValueTypeLookup(this.family.typed)(name), text);
  }

  async hasRow(key: Buffer): Promise<boolean> {
    const pager = new Pager(this.family.db, this.family.raw, { columns: { count: 1 } });
    for await (const { rows } of pager.readRow(key, this.request)) if (rows.length > 0) return true;
    return false;
  }

  #parse(what: string, part: keyof Assumptions, type: AnyType, text: string): Buffer {
    const bytes = withLocation(`${what}, of type ${type.notation}`, () => parseArgument(type, text));
    if (!findHexBytes(type, text)) return bytes;
    const hint = holdsBytes(type) ? `; --assume ${part}=utf8 reads it as text` : `, and not as a ${type.notation}`;
    this.#session.note(`${what} is read as bytes in hex${hint}.`);
    return bytes;
  }

  #parseFilled(what: string, part: keyof Assumptions, type: AnyType, text: string): Buffer {
    return checkFilled(what, this.#parse(what, part, type, text));
  }
}

function checkFilled(what: string, bytes: Buffer): Buffer {
  if (bytes.length === 0) throw new InvalidArgumentError(`${what} is empty`);
  return bytes;
}
