import { XMLParser } from 'fast-xml-parser';

/** An XML element. Its text includes that of its children, less comments. */
interface Element {
  tag: string;
  attributes: Record<string, string | undefined>;
  children: Element[];
  text: string;
}

/** A struct member, a parameter or a command's prototype. */
export interface Declaration {
  /** The C text, such as `const void* pNext`. */
  text: string;
  type: string;
  /** The API constant that sizes it, if it is an array. */
  arraySize?: string;
  /** Its required value, if it is an `sType`. */
  value?: string;
}

/** A type that the registry defines. */
export interface TypeDefinition {
  category: string;
  /** What a typedef stands for, or the macro that defines a handle. */
  base?: string;
  members: Declaration[];
}

/** A command that the registry defines. */
export interface Command {
  returns: string;
  parameters: Declaration[];
}

/** An enumeration or a set of flag bits, with what extensions add. */
export interface Enumeration {
  is64Bit: boolean;
  values: Map<string, bigint>;
}

/** The parts of vk.xml that apply to Vulkan (not Vulkan SC). Aliases are left out. */
export interface Registry {
  headerVersion: string;
  types: Map<string, TypeDefinition>;
  commands: Map<string, Command>;
  enumerations: Map<string, Enumeration>;
  /** The API constants, as C text. */
  constants: Map<string, string>;
}

type ParsedNode = Record<string, unknown>;

function forVulkan(list: string | undefined): boolean {
  return list === undefined || list.split(',').includes('vulkan');
}

function toElement(node: ParsedNode): Element {
  const tag = Object.keys(node).find((key) => key !== ':@') ?? '';
  if (tag === '#text') return { tag, attributes: {}, children: [], text: String(node[tag]) };
  const children = (node[tag] as ParsedNode[])
    .map(toElement)
    .filter((child) => child.tag !== 'comment' && forVulkan(child.attributes.api));
  const attributes = (node[':@'] ?? {}) as Element['attributes'];
  return { tag, attributes, children, text: children.map((child) => child.text).join('') };
}

/** The elements at the end of a path of tags. */
function select(parent: Element, ...path: string[]): Element[] {
  return path.reduce((found, tag) => found.flatMap(({ children }) => children.filter((c) => c.tag === tag)), [parent]);
}

function textOf(parent: Element, ...path: string[]): string {
  return select(parent, ...path)[0]?.text ?? '';
}

function toDeclaration(element: Element): Declaration {
  return {
    text: element.text.replace(/\s+/g, ' ').trim(),
    type: textOf(element, 'type'),
    arraySize: textOf(element, 'enum') || undefined,
    value: element.attributes.values,
  };
}

function enumValue({ attributes }: Element, extensionNumber?: string): bigint | undefined {
  const { value, bitpos, offset, extnumber = extensionNumber, dir } = attributes;
  if (value !== undefined) return BigInt(value);
  if (bitpos !== undefined) return 1n << BigInt(bitpos);
  if (offset === undefined || extnumber === undefined) return undefined;
  const magnitude = 1_000_000_000n + (BigInt(extnumber) - 1n) * 1000n + BigInt(offset);
  return dir === '-' ? -magnitude : magnitude;
}

function readEnumerations(root: Element): Map<string, Enumeration> {
  const enumerations = new Map<string, Enumeration>();
  const add = (group: string | undefined, entry: Element, extensionNumber?: string): void => {
    const target = enumerations.get(group ?? '');
    const value = target && enumValue(entry, extensionNumber);
    if (value !== undefined) target?.values.set(entry.attributes.name ?? '', value);
  };
  for (const group of select(root, 'enums').filter(({ attributes }) => attributes.name !== 'API Constants')) {
    enumerations.set(group.attributes.name ?? '', { is64Bit: group.attributes.bitwidth === '64', values: new Map() });
    for (const entry of select(group, 'enum')) add(group.attributes.name, entry);
  }
  const extensions = select(root, 'extensions', 'extension').filter((e) => forVulkan(e.attributes.supported));
  for (const source of [...select(root, 'feature'), ...extensions]) {
    for (const entry of select(source, 'require', 'enum'))
      add(entry.attributes.extends, entry, source.attributes.number);
  }
  return enumerations;
}

/** Reads the text of vk.xml. */
export function readRegistry(xml: string): Registry {
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    trimValues: false,
    parseTagValue: false,
  });
  const root = toElement({ root: parser.parse(xml).filter((node: ParsedNode) => 'registry' in node) }).children[0];
  const defined = (...path: string[]): Element[] => select(root, ...path).filter((e) => !e.attributes.alias);

  const types = new Map<string, TypeDefinition>();
  let headerVersion = '';
  for (const type of defined('types', 'type')) {
    const name = type.attributes.name ?? textOf(type, 'name');
    if (name === 'VK_HEADER_VERSION') headerVersion = type.text.match(/(\d+)\s*$/)?.[1] ?? '';
    const members = select(type, 'member').map(toDeclaration);
    types.set(name, { category: type.attributes.category ?? 'platform', base: textOf(type, 'type'), members });
  }
  const commands = new Map<string, Command>();
  for (const command of defined('commands', 'command')) {
    const parameters = select(command, 'param').map(toDeclaration);
    commands.set(textOf(command, 'proto', 'name'), { returns: textOf(command, 'proto', 'type'), parameters });
  }
  const constants = new Map<string, string>();
  for (const group of select(root, 'enums').filter(({ attributes }) => attributes.name === 'API Constants')) {
    for (const { attributes } of select(group, 'enum')) constants.set(attributes.name ?? '', attributes.value ?? '');
  }
  return { headerVersion, types, commands, enumerations: readEnumerations(root), constants };
}

/** Looks a name up, and fails if the registry lacks it. */
export function lookUp<T>(table: ReadonlyMap<string, T>, name: string): T {
  const found = table.get(name);
  if (found === undefined) throw new Error(`the registry has no ${name}; it must be version 1.4.349 or later`);
  return found;
}
