import { isDeferred } from '../src/lint/deferred.js';
import { defineRule } from '../src/lint/define-rule.js';
import { nodeTypes, typeAt } from '../src/spec/document/node-types.js';
import { itemsOf } from '../src/spec/document/operations.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';

export default defineRule({
  id: 'example-matches-schema',
  description: 'Every example fits the schema that it illustrates.',
  hint: 'Correct the example, or the schema if the example is right.',
  async create({ version, literal, report }) {
    const { ExampleChecker } = await import('../src/lint/schemas/example-checker.js');
    const checkers = {
      request: new ExampleChecker(version, ['readOnly']),
      response: new ExampleChecker(version, ['writeOnly']),
      either: new ExampleChecker(version, ['readOnly', 'writeOnly']),
    };
    const check = (schema: SpecNode, examples: SpecNode[]) => {
      for (const example of schema.exists ? examples.filter(({ exists }) => exists) : []) {
        const mismatch = checkers[directionOf(schema)].check(schema, example);
        if (mismatch && !isDeferred(mismatch.node, literal)) report(mismatch.node, mismatch.message);
      }
    };
    const checkHolder = (holder: SpecNode) => check(holder.get('schema'), examplesOf(holder));
    return {
      Schema: (schema) => check(schema, [schema.get('example'), ...itemsOf(schema.get('examples'))]),
      Parameter: checkHolder,
      Header: checkHolder,
      MediaType(mediaType) {
        // An example of XML, CSV or a form may be given as the text that is sent.
        const isData = ({ string }: SpecNode) => string === undefined || /json/i.test(mediaType.key);
        check(mediaType.get('schema'), examplesOf(mediaType).filter(isData));
      },
    };
  },
});

/** Which message a schema is written in. A shared schema may be in either, and a webhook's sender is the server. */
function directionOf({ path }: SpecNode): 'request' | 'response' | 'either' {
  const types = path.map((_, index) => typeAt(path.slice(0, index + 1)));
  if (path[0] === 'webhooks' || types.includes(nodeTypes.Callback)) return 'either';
  if (types.includes(nodeTypes.Response)) return 'response';
  return types.includes(nodeTypes.RequestBody) || types.includes(nodeTypes.Parameter) ? 'request' : 'either';
}

function examplesOf(holder: SpecNode): SpecNode[] {
  const named = holder
    .get('examples')
    .children()
    .map((example) => example.resolve());
  return [holder.get('example'), ...named.flatMap((example) => [example.get('value'), example.get('dataValue')])];
}
