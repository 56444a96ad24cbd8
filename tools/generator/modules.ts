import { type Enum, type Idl, parseIdl, type ServiceMethod, type Struct } from './idl.js';
import { lazyClass, lazyReader } from './lazy.js';
import { capitalise, decodedStructs, docComment, properties, scriptType } from './notation.js';
import { fieldLoop, oneOfReader, oneOfType, readValue, structReader } from './reading.js';
import { serverDeclarations } from './serving.js';
import { spansDeclarations } from './spans.js';
import { usualForms } from './usual-form.js';
import { directMapWriters, structWriter, writeFields } from './writing.js';

/** Part of Thrift itself, so no service's IDL declares it. */
const APPLICATION_EXCEPTION = 'exception ApplicationException { 1: string message, 2: i32 type }';

function enumObject(definition: Enum): string {
  const { name, members } = definition;
  return `${docComment(definition)}export const ${name} = { ${members.map((each) => each.join(': ')).join(', ')} } as const;
    export type ${name} = (typeof ${name})[keyof typeof ${name}];`;
}

function decodedType(struct: Struct, decoded: ReadonlySet<string>): string {
  if (struct.decode === 'lazy') return lazyClass(struct);
  if (struct.decode === 'oneOf') return oneOfType(struct, decoded);
  return `export interface Decoded${struct.name} {\n${properties(struct.fields, decoded)}\n}`;
}

function reader(struct: Struct, decoded: ReadonlySet<string>): string {
  if (struct.decode === 'lazy') return lazyReader(struct);
  if (struct.decode === 'oneOf') return oneOfReader(struct);
  return structReader(struct, scriptType({ kind: 'struct', name: struct.name }, decoded));
}

function exceptionClass(exception: Struct): string {
  const { name, fields } = exception;
  const message = fields.find(({ type, required }) => required && type.kind === 'string');
  const constructor = `\n\nconstructor(fields: { ${properties(fields)} }${fields.some((each) => each.required) ? '' : ' = {}'}) {
      super(${message ? `fields.${message.name}` : ''});
      ${fields.map((field) => `this.${field.name} = fields.${field.name};`).join('\n')}
    }`;
  return `${docComment(exception)}export class ${name} extends Error {
      override readonly name = '${name}';
      ${properties(fields)}${fields.length === 0 ? '' : constructor}
    }

    ${structReader(exception, name, (literal) => `new ${name}(${literal})`)}`;
}

function applicationExceptionReader(): string[] {
  return parseIdl(APPLICATION_EXCEPTION).exceptions.map((exception) =>
    structReader(exception, 'TApplicationException', () => 'new TApplicationException(type, message)'),
  );
}

function methodObject(method: ServiceMethod, decoded: ReadonlySet<string>): string {
  const { name, args, success, throws, flags } = method;
  const argsType = args.length === 0 ? 'object | void' : `${capitalise(name)}Args`;
  const loop = fieldLoop(success ? [success, ...throws] : throws, (field) =>
    field === success ? `success = ${readValue(field.type)};` : `throw ${readValue(field.type)};`,
  );
  return `${args.length === 0 ? '' : `export interface ${argsType} {\n${properties(args)}\n}\n`}
    ${docComment(method)}const ${name}: Method<${argsType}, ${success ? scriptType(success.type, decoded) : 'void'}> = {
      name: '${name}',
      flags: { ${flags.map((flag) => `${flag}: true`).join(', ')} },
      writeArgs(writer${args.length === 0 ? '' : ', args'}) {\n${writeFields(args, 'args')}\n},
      readResult(reader) {
        ${success ? `let success;\n${loop}\nreturn success ?? missing('the result of ${name}');` : loop}
      },
    };`;
}

/** The declarations of each generated module, without its imports. */
export function modulesOf(idl: Idl): Map<string, string[]> {
  const decoded = decodedStructs(idl);
  const constants = idl.constants.map((each) => `${docComment(each)}export const ${each.name} = ${each.value};`);
  const interfaces = idl.structs.map(
    (struct) => `${docComment(struct)}export interface ${struct.name} {\n${properties(struct.fields)}\n}`,
  );
  const services = idl.services.flatMap(({ name, methods }) => [
    ...methods.map((method) => methodObject(method, decoded)),
    `export const ${name} = { ${methods.map((method) => method.name).join(', ')} };`,
  ]);
  return new Map([
    ['types', [...constants, ...idl.enums.map(enumObject), ...interfaces]],
    ['decoded', idl.structs.filter(({ name }) => decoded.has(name)).map((struct) => decodedType(struct, decoded))],
    ['readers', idl.structs.map((struct) => reader(struct, decoded))],
    ['usual-forms', usualForms(idl)],
    ['writers', [...idl.structs.map(structWriter), ...directMapWriters(idl), ...spansDeclarations(idl)]],
    ['exceptions', [...idl.exceptions.map(exceptionClass), ...applicationExceptionReader()]],
    ['service', services],
    ['server', serverDeclarations(idl)],
  ]);
}
