import { isRecord } from '../../util/record.js';
import type { SpecNode } from '../document/spec-node.js';
import { keywordIn, propertiesOf } from '../schema/layers.js';
import {
  bothRoles,
  byAge,
  comparePresence,
  type Descent,
  type FieldKey,
  type Mismatch,
  type Outcome,
  pairByKey,
  type Roles,
  type Step,
} from './difference.js';
import type { Judge } from './judge.js';
import { boundOf } from './limits.js';
import {
  type Field,
  fieldSchemas,
  fieldsOf,
  itemSchemas,
  namedFields,
  schemasInPlace,
  staysBehind,
  tupleOf,
} from './members.js';
import { isImpossible, type Shape, saysNothing } from './shapes.js';

const descend = (schemas: Roles<SpecNode[]>, shape: Shape, step: Step, { flow, isText }: Judge): Descent => ({
  comparison: { ...schemas, flow, isText },
  via: { shape, step },
});

export function* compareItems(shapes: Roles<Shape>, judge: Judge): Generator<Outcome> {
  const { sender, receiver } = shapes;
  const length = Math.max(0, ...[...sender.layers, ...receiver.layers].map((layer) => tupleOf(layer).length));
  const { limit } = boundOf(sender, 'maxItems', judge);
  for (let index = 0; index <= length && index < limit; index++) {
    const schemas = bothRoles(shapes, ({ layers }) => itemSchemas(layers, index));
    yield descend(schemas, sender, { index, isRest: index === length }, judge);
  }
}

const isForbidden = (schemas: SpecNode[]) => schemas.some(isImpossible);

export function* compareFields(shapes: Roles<Shape>, judge: Judge): Generator<Outcome> {
  const { flow } = judge;
  const fields = bothRoles(shapes, ({ layers }) => fieldsOf(layers, flow));
  const declared = bothRoles(shapes, ({ layers }) => propertiesOf(layers));
  const known = namedFields(schemasInPlace(shapes.sender.layers), flow);
  for (const [name] of pairByKey(byAge(fields, flow ?? 'input'))) {
    const members = bothRoles(fields, (side) => side.get(name));
    const schemas = bothRoles(shapes, ({ layers }) => fieldSchemas(layers, { name }));
    const isSent = !isForbidden(schemas.sender) && !staysBehind(schemas.sender, flow);
    const isRefused = isSent && isForbidden(schemas.receiver);
    const mismatches = presenceOf(name, members, isRefused, judge);
    yield* mismatches;
    if (isRefused && mismatches.length > 0) continue;

    const written = bothRoles(declared, (side) => side.get(name) ?? []);
    if (flow && isForbidden(schemas.sender) && isForbidden(schemas.receiver)) {
      // Closing one part of an `allOf` forbids the fields of the others, which no author means.
      if (members.sender && members.receiver) yield descend(written, shapes.sender, { name }, judge);
    } else if (isSent && !staysBehind(schemas.receiver, flow)) {
      // Clients do not send a field that their spec never named, so a new one may be of any type.
      const isNew = flow !== undefined && !members.sender && saysNothing(schemas.sender);
      if (isNew && (!known.has(name) || mismatches.length > 0)) continue;
      yield { ...descend(schemas, shapes.sender, { name }, judge), isDoubtful: isNew };
    }
  }
  yield* compareOtherFields(shapes, judge);
}

function presenceOf(name: string, members: Roles<Field | undefined>, isRefused: boolean, judge: Judge): Mismatch[] {
  const { flow = 'input' } = judge;
  const { sender, receiver } = members;
  const has = (value: unknown) => isRecord(value) && Object.hasOwn(value, name);
  if (flow === 'output' && sender && !receiver && isRefused) {
    return [
      {
        kind: 'constraint-changed',
        verdict: 'risky',
        topic: 'presence',
        nodes: { before: undefined, after: sender.node },
        change: 'is new, in an object that allowed no other fields',
        states: { before: undefined, after: 'is declared' },
        field: name,
        shows: has,
      },
    ];
  }
  // To stop requiring a field that was never described is not to remove it.
  if (flow === 'input' && !receiver && !isRefused && (!judge.flow || !sender?.isDeclared)) return [];
  return comparePresence(byAge(members, flow), flow, isRefused).map((mismatch) => {
    const isMissed = receiver?.required && !sender?.required;
    const shows = isMissed ? (value: unknown) => !has(value) : isRefused ? has : undefined;
    return { ...mismatch, field: name, shows };
  });
}

/** The fields that neither side names. */
function* compareOtherFields(shapes: Roles<Shape>, judge: Judge): Generator<Outcome> {
  const { sender } = shapes;
  const patterns = bothRoles(shapes, ({ layers }) =>
    keywordIn(layers, 'patternProperties').flatMap((map) => map.children()),
  );
  const onlyIn = (ours: SpecNode[], theirs: SpecNode[]) =>
    ours.filter(({ key }) => !theirs.some((their) => their.key === key));
  const added = onlyIn(patterns.receiver, patterns.sender);
  const keys: FieldKey[] = [{}, ...[...patterns.sender, ...added].map(({ key }) => ({ pattern: key }))];
  const hasLimitedNames = keywordIn(sender.layers, 'propertyNames').length > 0;
  for (const key of keys) {
    const schemas = bothRoles(shapes, ({ layers }) => fieldSchemas(layers, key));
    if (isForbidden(schemas.sender)) continue;
    const closure = schemas.receiver.find(isImpossible);
    const isDoubtful = key.pattern !== undefined && added.length > 0 && patterns.sender.length > 0;
    if (closure) yield closureMismatch(closure, sender, isDoubtful || hasLimitedNames, judge);
    else yield { ...descend(schemas, sender, key, judge), isDoubtful };
    // Which names two patterns have in common is not worked out.
    for (const other of key.pattern === undefined ? [] : added.filter((each) => each.key !== key.pattern)) {
      yield { ...descend({ ...schemas, receiver: [other] }, sender, key, judge), isDoubtful: true };
    }
  }
}

function closureMismatch(closure: SpecNode, sender: Shape, isDoubtful: boolean, { flow = 'input' }: Judge): Mismatch {
  const declared = propertiesOf(sender.layers);
  return {
    kind: 'constraint-changed',
    // Clients are expected to pass over output that they do not know.
    verdict: flow === 'output' ? 'risky' : isDoubtful ? 'unsure' : 'breaks',
    topic: 'additionalProperties',
    nodes: byAge({ sender: keywordIn(sender.layers, 'additionalProperties')[0], receiver: closure }, flow),
    change: flow === 'input' ? 'no longer accepts other fields' : 'may now have other fields',
    states: byAge({ sender: 'allows other fields', receiver: 'refuses other fields' }, flow),
    shows: (value) => isRecord(value) && Object.keys(value).some((name) => !declared.has(name)),
  };
}
