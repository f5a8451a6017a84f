import { Validator } from '@seriousme/openapi-schema-validator';
import { describe, expect, test } from 'vitest';
import { findFaults } from '../../../src/lint/structure/find-faults.js';
import { loadGrammar } from '../../../src/lint/structure/grammar.js';
import { SpecNode } from '../../../src/spec/document/spec-node.js';
import { mutationsOf } from './mutations.js';
import { sampleSpec } from './sample-spec.js';

describe.each(['3.0', '3.1', '3.2'] as const)('one slip in an OpenAPI %s spec', async (version) => {
  const grammar = await loadGrammar(version);
  const faultsIn = (document) => findFaults(new SpecNode(document), grammar, version);
  const mutations = [...mutationsOf(sampleSpec(version))].map((each) => ({ ...each, faults: faultsIn(each.document) }));

  test('is made in a spec that has no fault', () => expect(faultsIn(sampleSpec(version))).toEqual([]));

  test('gives at most one finding', () => {
    const heaps = mutations.filter(({ faults }) => faults.length > 1);
    expect(heaps.map(({ name, faults }) => [name, ...faults.map(({ message }) => message)].join(' | '))).toEqual([]);
  });

  test('is judged as the unaltered official schema judges it', () => {
    const official = new Validator({ validateFormats: false, allErrors: false }).getAjvValidator(version);
    const disputed = mutations.filter(({ path, document, faults }) => {
      // From 3.1 on, the official schema leaves Schema Objects to a dialect; and it was told to skip formats.
      const isBeyondIt = (version !== '3.0' && /schemas?\b/.test(path.join())) || path.includes('email');
      return official(document) ? faults.length > 0 && !isBeyondIt : faults.length === 0;
    });
    expect(disputed.map(({ name }) => name)).toEqual([]);
  });

  test('gets a suggestion at the key, if it is a misspelling', () => {
    const misspelt = mutations.filter(
      ({ slip, path, faults }) => slip === 'misspelt' && faults.length > 0 && !/^\d/.test(path.at(-1)),
    );
    const unhelped = misspelt.filter(
      ({ path, faults: [fault] }) => !fault.message.includes(`Did you mean "${path.at(-1)}"?`),
    );
    expect(misspelt.length).toBeGreaterThan(80);
    expect(unhelped.map(({ name, faults }) => `${name}: ${faults[0].message}`)).toEqual([]);
  });

  test('is told in plain words', () => {
    const texts = mutations.flatMap(({ faults }) => faults.map(({ message, hint }) => `${message} ${hint}`));
    expect(texts.filter((text) => /undefined|\[object|must match|cannot be used with another/.test(text))).toEqual([]);
  });
});
