import type { Kind } from '../../spec/compare/difference.js';

/** Each kind of change, with what it is and what to do instead. */
export const changeKinds = {
  'operation-removed': ['An operation is gone.', 'Keep it, marked "deprecated", until no client uses it.'],
  'operation-id-changed': [
    'An operation has another id.',
    'Keep the id: generated clients name their methods after it.',
  ],
  'security-tightened': [
    'Credentials that were enough no longer are.',
    'Keep accepting the old credentials beside the new.',
  ],
  'server-removed': ['A base URL is gone.', 'Keep serving the old URL until no client uses it.'],
  'input-required': ['Clients must send something new.', 'Make it optional, with a default.'],
  'input-removed': [
    'Something that clients send is no longer read.',
    'Keep it, marked "deprecated", until no client sends it.',
  ],
  'output-removed': ['Something that clients receive is gone.', 'Keep sending it, marked "deprecated".'],
  'output-optional': ['Something that clients always received may be absent.', 'Keep it required.'],
  'response-removed': ['A successful status is gone.', 'Keep answering with the old status.'],
  'media-type-removed': ['A media type is gone.', 'Keep it beside the new one.'],
  'serialization-changed': [
    'A parameter or a field is written another way.',
    'Keep the old style, or add a new parameter.',
  ],
  'type-changed': ['A value has another type or shape.', 'Keep the old one, and add a new field or a new version.'],
  'enum-changed': [
    'A request allows fewer values, or a response more.',
    'Keep the old values, or change them in a new version.',
  ],
  'constraint-changed': [
    'A request is held to more, or a response to less.',
    'Keep the old limit, or change it in a new version.',
  ],
  'default-changed': ['A value that is left out means something else.', 'Keep the old default.'],
  'not-compared': [
    'Something differs whose effect could not be worked out.',
    'Check by hand that it breaks no client.',
  ],
} satisfies Record<ChangeKind, [description: string, hint: string]>;

/** To deprecate something breaks nobody, so it is no finding. */
export type ChangeKind = Exclude<Kind, 'deprecated'>;
