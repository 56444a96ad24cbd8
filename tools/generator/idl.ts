import * as ast from '@creditkarma/thrift-parser';

export type Scalar = 'bool' | 'i32' | 'i64' | 'double' | 'string' | 'binary';

export type IdlType =
  | { readonly kind: Scalar }
  | { readonly kind: 'enum' | 'struct'; readonly name: string }
  | { readonly kind: 'list'; readonly of: IdlType; readonly lazy?: true }
  | { readonly kind: 'map'; readonly key: IdlType; readonly value: IdlType };

interface Annotated {
  readonly decode?: string | undefined;
  readonly encode?: string | undefined;
}

export interface Field extends Annotated {
  readonly id: number;
  readonly name: string;
  readonly type: IdlType;
  readonly required: boolean;
  /** As a TypeScript expression. */
  readonly fallback: string | undefined;
}

interface Documented {
  readonly name: string;
  readonly doc: string;
}

export interface Enum extends Documented {
  readonly members: readonly (readonly [name: string, value: number])[];
}

export interface Struct extends Documented, Annotated {
  readonly fields: readonly Field[];
}

export interface ServiceMethod extends Documented {
  readonly args: readonly Field[];
  /** Field 0 of the reply, unless the method is void. */
  readonly success: Field | undefined;
  readonly throws: readonly Field[];
  /** Names from `MethodFlags`. */
  readonly flags: readonly string[];
}

/** The part of Thrift's language that Cassandra's API uses, with every name resolved. */
export interface Idl {
  readonly constants: readonly (Documented & { readonly value: string })[];
  readonly enums: readonly Enum[];
  readonly structs: readonly Struct[];
  readonly exceptions: readonly Struct[];
  readonly services: readonly { readonly name: string; readonly methods: readonly ServiceMethod[] }[];
}

const { SyntaxType } = ast;

const SCALARS = new Map<ast.SyntaxType, Scalar>([
  [SyntaxType.BoolKeyword, 'bool'],
  [SyntaxType.I32Keyword, 'i32'],
  [SyntaxType.I64Keyword, 'i64'],
  [SyntaxType.DoubleKeyword, 'double'],
  [SyntaxType.StringKeyword, 'string'],
  [SyntaxType.BinaryKeyword, 'binary'],
]);

function refuse(node: ast.SyntaxNode, problem: string): never {
  throw new Error(`Line ${node.loc.start.line} of the IDL: ${problem}`);
}

function documented(node: { name: ast.Identifier; comments: ast.Comment[] }): Documented {
  const block = node.comments.findLast((comment) => comment.type === SyntaxType.CommentBlock);
  return { name: node.name.value, doc: block?.value.join(' ').trim() ?? '' };
}

function readAnnotation(node: { annotations?: ast.Annotations }, key: string): string | undefined {
  return node.annotations?.annotations.find(({ name }) => name.value === key)?.value?.value;
}

function annotated(node: { annotations?: ast.Annotations }): Annotated {
  return { decode: readAnnotation(node, 'decode'), encode: readAnnotation(node, 'encode') };
}

function withLazyList(type: IdlType, node: ast.FunctionDefinition): IdlType {
  if (type.kind === 'map') return { ...type, value: withLazyList(type.value, node) };
  if (type.kind === 'list' && type.of.kind === 'struct') return { ...type, lazy: true };
  return refuse(node, `${node.name.value} gives no list of structs that could be lazy`);
}

function expressionOf(value: ast.ConstValue, enumMembers: ReadonlyMap<string, string> = new Map()): string {
  if (value.type === SyntaxType.StringLiteral || value.type === SyntaxType.BooleanLiteral) {
    return JSON.stringify(value.value);
  }
  if (value.type === SyntaxType.IntConstant || value.type === SyntaxType.DoubleConstant) return value.value.value;
  const member = value.type === SyntaxType.Identifier ? enumMembers.get(value.value) : undefined;
  return member ?? refuse(value, 'a constant must be a literal or a member of an enum');
}

/** Collects definitions in order. A name must be defined before its use, so no struct can contain itself. */
class Resolver {
  readonly #kinds = new Map<string, 'enum' | 'struct'>();
  readonly #enumMembers = new Map<string, string>();

  enum(node: ast.EnumDefinition): Enum {
    this.#kinds.set(node.name.value, 'enum');
    const valueOf = (member: ast.EnumMember) => member.initializer ?? refuse(member, 'an enum member needs a value');
    const members = node.members.map((member) => [member.name.value, Number(valueOf(member).value.value)] as const);
    for (const [name, value] of members) {
      this.#enumMembers.set(`${node.name.value}.${name}`, `${value} as ${node.name.value}`);
    }
    return { ...documented(node), members };
  }

  struct(node: ast.InterfaceWithFields): Struct {
    const fields = this.#fields(node.fields);
    this.#kinds.set(node.name.value, 'struct');
    return { ...documented(node), ...annotated(node), fields };
  }

  method(node: ast.FunctionDefinition): ServiceMethod {
    const { decode } = annotated(node);
    const declared = node.returnType.type === SyntaxType.VoidKeyword ? undefined : this.#type(node.returnType);
    const type = declared && decode === 'lazy' ? withLazyList(declared, node) : declared;
    return {
      ...documented(node),
      // The server drops the connection over some arguments that the IDL lets a caller leave out.
      args: this.#fields(node.fields).map((field) => ({ ...field, required: true })),
      success: type && { id: 0, name: 'success', type, required: true, fallback: undefined, decode },
      throws: this.#fields(node.throws),
      flags: readAnnotation(node, 'flags')?.split(' ') ?? [],
    };
  }

  #fields(nodes: ast.FieldDefinition[]): Field[] {
    const ids = new Set<number>();
    return nodes.map((node) => {
      const id = node.fieldID?.value ?? 0;
      if (id < 1 || ids.has(id)) refuse(node, `${node.name.value} needs an id of its own`);
      ids.add(id);
      return {
        id,
        name: node.name.value,
        type: this.#type(node.fieldType),
        required: node.requiredness === 'required',
        fallback: node.defaultValue ? expressionOf(node.defaultValue, this.#enumMembers) : undefined,
        ...annotated(node),
      };
    });
  }

  #type(node: ast.FunctionType): IdlType {
    if (node.type === SyntaxType.ListType) return { kind: 'list', of: this.#type(node.valueType) };
    if (node.type === SyntaxType.MapType) {
      return { kind: 'map', key: this.#type(node.keyType), value: this.#type(node.valueType) };
    }
    if (node.type === SyntaxType.Identifier) {
      return { kind: this.#kinds.get(node.value) ?? refuse(node, `${node.value} is not defined`), name: node.value };
    }
    return { kind: SCALARS.get(node.type) ?? refuse(node, `${node.type} is not supported`) };
  }
}

export function parseIdl(text: string): Idl {
  const document = ast.parse(text, { fastFail: false, organize: false });
  if (document.type === SyntaxType.ThriftErrors) {
    throw new Error(`The IDL does not parse: ${document.errors.map(({ message }) => message).join('; ')}`);
  }
  const resolver = new Resolver();
  const idl: { [Part in keyof Idl]: Idl[Part][number][] } = {
    constants: [],
    enums: [],
    structs: [],
    exceptions: [],
    services: [],
  };
  for (const node of document.body) {
    if (node.type === SyntaxType.EnumDefinition) idl.enums.push(resolver.enum(node));
    else if (node.type === SyntaxType.StructDefinition) idl.structs.push(resolver.struct(node));
    else if (node.type === SyntaxType.ExceptionDefinition) idl.exceptions.push(resolver.struct(node));
    else if (node.type === SyntaxType.ConstDefinition) {
      idl.constants.push({ ...documented(node), value: expressionOf(node.initializer) });
    } else if (node.type === SyntaxType.ServiceDefinition) {
      idl.services.push({ name: node.name.value, methods: node.functions.map((each) => resolver.method(each)) });
    } else if (node.type !== SyntaxType.NamespaceDefinition) refuse(node, `${node.type} is not supported`);
  }
  return idl;
}
