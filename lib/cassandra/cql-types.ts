// Reads the types that `system_schema` names, with the user types of their keyspace.

import { type AnyType, parseCqlType, parseType, type UdtLookup } from '../types/index.js';

export { parseCqlType };

/** A row of `system_schema.types`. */
export interface UserTypeRow {
  readonly type_name: string;
  readonly field_names: readonly string[];
  readonly field_types: readonly string[];
}

/** Returns a function that finds a keyspace's user types by name, for `parseCqlType`. */
export function createUserTypeLookup(rows: readonly UserTypeRow[], keyspace: string): UdtLookup {
  const hex = (text: string) => Buffer.from(text).toString('hex');
  const lookUp = (name: string): AnyType | undefined => {
    const row = rows.find(({ type_name }) => type_name === name);
    if (row === undefined) return undefined;
    const fields = row.field_types.map(
      (cql, at) => `${hex(row.field_names[at]!)}:${parseCqlType(cql, lookUp).notation}`,
    );
    return parseType(`UserType(${[keyspace, hex(name), ...fields].join(',')})`);
  };
  return lookUp;
}
