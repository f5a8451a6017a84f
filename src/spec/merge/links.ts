import { dirname, resolve } from 'node:path';
import { isRecord, type JsonObject } from '../../util/record.js';
import { type NodeType, nodeTypes, typeAt } from '../document/node-types.js';
import { decodeLeniently, isReference, isUrl, splitReference } from '../document/reference.js';
import type { SpecNode } from '../document/spec-node.js';
import { walk } from '../document/walk.js';
import { SPEC_EXTENSION } from '../load/find-inputs.js';
import type { Loader } from '../load/loader.js';
import type { Source } from '../load/source.js';
import type { Definition } from './definitions.js';
import type { Origins } from './origins.js';

/** One place where a spec names something else. */
export interface Link {
  /**
   * - `reference`: a `$ref`
   * - `address`: a discriminator's mapping or a link's `operationRef`, written like a `$ref`
   * - `schema-name`: a discriminator's mapping that gives a schema's bare name
   * - `scheme-name`: the key of a security requirement
   */
  form: 'reference' | 'address' | 'schema-name' | 'scheme-name';
  /** The entry that holds the text. */
  node: SpecNode;
  text: string;
  type: NodeType;
  source: Source;
  /** The part through which `source` was reached. */
  part: Source;
  /** The file that the text names; undefined for a URL or a file that is not there. */
  file?: Source | undefined;
  /** Whether the text gives that file's path, rather than only a pointer, an `$anchor` or an `$id`. */
  namesFile?: boolean;
  /** The node that it names in that file. */
  target?: SpecNode | undefined;
  /** The component in which the target ends up, and the way from there to the target. */
  destination?: { definition: Definition; rest: string[] } | undefined;
  /** Where the target ends up, if that is under a prefix. */
  movedTo?: string[] | undefined;
  /** Set once nothing is left to rewrite or to check. */
  settled?: boolean;
}

/** A link's `operationRef` points at an operation, but does not bring it into the document. */
export const isOperationLink = ({ form, type }: Link): boolean => form === 'address' && type === nodeTypes.Operation;

const looksLikeAddress = (text: string) => /[#/]|\.(?:ya?ml|json)$/i.test(text);

/** Finds every link of some parts, and of whatever they reach in other files. Nothing is changed. */
export class Links {
  readonly all: Link[] = [];
  /** The parts, and every file that they reach. */
  readonly sources: Set<Source>;
  /** The schemas that have a discriminator. */
  readonly discriminated: SpecNode[] = [];
  /** The `operationId` of each Link Object. */
  readonly operationIds: { node: SpecNode; source: Source; part: Source }[] = [];
  private readonly byHolder = new Map<unknown, Link[]>();
  private readonly parts: ReadonlySet<Source>;

  constructor(
    parts: readonly Source[],
    private readonly loader: Loader,
    private readonly origins: Origins,
    /** Gives the copy of a file that a part is to use. */
    private readonly copyFor = (file: Source, _part: Source) => file,
  ) {
    this.parts = new Set(parts);
    this.sources = new Set(parts);
    for (const part of parts) {
      origins.addSource(part);
      this.scan(part.root, nodeTypes.Root, part, part);
    }
    const scanned = new Set<unknown>();
    // The list grows while it is read, so a chain of thousands of files needs no stack.
    for (const link of this.all) {
      const { target, file, type, part } = link;
      if (!target || !file || isOperationLink(link) || scanned.has(target.value)) continue;
      scanned.add(target.value);
      const typeThere = typeAt(target.path);
      const isOpaque = !typeThere || typeThere === nodeTypes.SpecExtension;
      if (!this.isPart(file))
        this.scan(target, type === nodeTypes.SpecExtension ? (typeThere ?? type) : type, file, part);
      else if (isOpaque) this.scan(target, type, file, file);
    }
  }

  isPart(source: Source | undefined): boolean {
    return source !== undefined && this.parts.has(source);
  }

  at(holder: unknown, key: string): Link | undefined {
    return this.byHolder.get(holder)?.find(({ node }) => node.key === key);
  }

  /** Marks a `$ref` as dealt with: it was replaced by its target, or has been reported. */
  settle(holder: unknown): void {
    const link = this.at(holder, '$ref');
    if (link) link.settled = true;
  }

  private scan(start: SpecNode, startType: NodeType, source: Source, part: Source): void {
    const add = (form: Link['form'], node: SpecNode, type: NodeType) => {
      const text = form === 'scheme-name' ? node.key : node.string;
      if (text === undefined) return;
      const known = this.at(node.parent?.value, node.key);
      if (!known) this.register(this.aim({ form, node, text, type, source, part, file: source }));
      else if (known.type === nodeTypes.SpecExtension) known.type = type;
    };
    walk(start, startType, (node, type) => {
      const { description } = node.value as JsonObject;
      if (isReference(description) && !type.entries && !description.$ref.startsWith('#')) {
        add('reference', node.get('description', '$ref'), nodeTypes.SpecExtension);
      }
      if (isReference(node.value)) add('reference', node.get('$ref'), type);
      else if (type === nodeTypes.Link) {
        add('address', node.get('operationRef'), nodeTypes.Operation);
        if (node.get('operationId').exists) this.operationIds.push({ node: node.get('operationId'), source, part });
      } else if (type === nodeTypes.SecurityRequirement) {
        for (const scheme of node.children()) add('scheme-name', scheme, nodeTypes.SecurityScheme);
      } else if (type === nodeTypes.Discriminator && node.parent) {
        this.discriminated.push(node.parent);
        const mapping = node.get('mapping');
        for (const entry of [...(isRecord(mapping.value) ? mapping.children() : []), node.get('defaultMapping')]) {
          add(looksLikeAddress(entry.string ?? '') ? 'address' : 'schema-name', entry, nodeTypes.Schema);
        }
      }
      return true;
    });
  }

  register(link: Link): void {
    const holder = link.node.parent?.value;
    const siblings = this.byHolder.get(holder);
    if (siblings) siblings.push(link);
    else this.byHolder.set(holder, [link]);
    this.all.push(link);
  }

  private aim(link: Link): Link {
    const { form, text, node, source } = link;
    if (form === 'scheme-name') return link;
    const address = form === 'schema-name' ? '' : splitReference(text).address;
    const file = address === '' || isUrl(address) ? undefined : this.open(address, link);
    if (!file) {
      link.target = node.lookUp(form === 'schema-name' ? `#/components/schemas/${text}` : text);
      link.file = address === '' || link.target ? source : undefined;
      return link;
    }
    link.namesFile = true;
    link.file = file;
    if (!isOperationLink(link)) this.sources.add(file);
    this.origins.addSource(file);
    link.target = file.root.lookUp(text.slice(address.length) || '#');
    return link;
  }

  private open(address: string, { source, type, part }: Link): Source | undefined {
    const folder = dirname(source.absolutePath);
    // Prose and code samples are kept in files of their own too.
    const asText = type === nodeTypes.SpecExtension && !SPEC_EXTENSION.test(address);
    const read = (name: string) => this.loader.readReferenced(resolve(folder, name), asText);
    const file = read(decodeLeniently(address)) ?? read(address);
    return file && this.copyFor(file, part);
  }
}
