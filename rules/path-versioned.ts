import { defineRule } from '../src/lint/define-rule.js';
import { serverPath } from '../src/spec/document/addresses.js';
import { isFilledList, itemsOf, namedEntries, pathItemFields } from '../src/spec/document/operations.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';
import { groupBy } from '../src/util/group-by.js';
import { isHealthPath, isVersionSegment, segmentsOf } from './shared/paths.js';

export default defineRule({
  id: 'path-versioned',
  description: 'Every path has a version, in the path itself or in each of its server URLs.',
  hint: 'Start the path with a version such as /v1, or end every server URL with one.',
  create({ document, parts, operations, report }) {
    const byPathItem = groupBy(
      operations.filter(({ kind }) => kind === 'path'),
      ({ path }) => path,
    );
    for (const pathItem of namedEntries(document.get('paths'))) {
      const path = pathItem.key;
      if (!path.startsWith('/') || hasVersion(path) || isHealthPath(path) || /^\/\.well-known(?:\/|$)/.test(path))
        continue;
      const own = pathItemFields(pathItem).get('servers');
      const served = byPathItem.get(path) ?? [
        { node: pathItem, servers: own && isFilledList(own) ? own : document.get('servers') },
      ];
      const offender = served.find(
        ({ servers }) => !isFilledList(servers) || !itemsOf(servers).every(isVersionedServer),
      );
      if (!offender) continue;
      // Several parts may write the path, each with servers of its own.
      const written = parts.map((part) => part.get('paths', path)).find((one) => one.get(offender.node.key).exists);
      report(written ?? pathItem, `${path} has no version, in the path or in every one of its server URLs.`);
    }
  },
});

const hasVersion = (path: string) => segmentsOf(path).some(isVersionSegment);

const isVersionedServer = (server: SpecNode) => hasVersion(serverPath(server).replace(/[?#].*/, ''));
