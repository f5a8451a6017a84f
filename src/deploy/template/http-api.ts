import { eventsOf, FUNCTION_TYPE, resourcesOf, type SamEvent, type SamFunction } from './sam-function.js';
import { type Mapping, mappingAt } from './template-syntax.js';

const API_TYPE = 'AWS::Serverless::HttpApi';
const NEW_API = 'HttpApi';
const NEW_AUTHORIZER = 'Jwt';

/** The HTTP API in front of a function: a resource, or the one that SAM implies and `Globals` sets up. */
export class HttpApi {
  readonly #fn: SamFunction;
  /** Undefined for the implied one. */
  readonly #id: string | undefined;

  /** Finds the one that the function or else the template uses, or adds one. */
  constructor(fn: SamFunction) {
    this.#fn = fn;
    this.#id = findOrAddApi(fn);
    const { DefinitionUri, DefinitionBody } = fn.template.read(...this.#path);
    if (DefinitionUri || DefinitionBody) {
      throw new Error(
        `Cannot keep the routes of ${this.#id} in ${fn.template.file}: they come from its own OpenAPI definition. ` +
          'Remove DefinitionUri or DefinitionBody, or build without --template.',
      );
    }
  }

  /** The properties that tie an event to it. */
  get link(): Mapping {
    return this.#id === undefined ? {} : { ApiId: { Ref: this.#id } };
  }

  get hasDefaultAuthorizer(): boolean {
    return this.#auth.DefaultAuthorizer !== undefined;
  }

  /** The routes that lead to other functions. */
  get foreignEvents(): SamEvent[] {
    const { template, id } = this.#fn;
    const others = [...resourcesOf(template, FUNCTION_TYPE).keys()].filter((other) => other !== id);
    return others
      .flatMap((other) => eventsOf(template, other))
      .filter((event) => isHttpApi(event) && apiIdOf(event) === this.#id);
  }

  /** The name of the authorizer for closed routes. An API with none gets a JWT authorizer. */
  authorizer(): string {
    const { DefaultAuthorizer, Authorizers, EnableIamAuthorizer } = this.#auth;
    if (typeof DefaultAuthorizer === 'string') return DefaultAuthorizer;
    const defined = [...Object.keys(mappingAt(Authorizers)), ...(EnableIamAuthorizer === true ? ['AWS_IAM'] : [])];
    const inUse = this.#fn.events.filter(isHttpApi).map(({ properties }) => mappingAt(properties, 'Auth').Authorizer);
    const used = defined.filter((name) => inUse.includes(name));
    const [name, ...others] = used.length > 0 ? used : defined;
    if (others.length > 0) {
      const choices = [name, ...others].join(' or ');
      throw new Error(
        `Set DefaultAuthorizer in ${this.#fn.template.file} to say whether ${choices} guards the closed routes`,
      );
    }
    return name ?? this.#addJwtAuthorizer();
  }

  #addJwtAuthorizer(): string {
    const fn = this.#fn;
    const JwtConfiguration = {
      issuer: fn.parameter('JwtIssuer', "The URL of the tokens' issuer, as in their iss claim."),
      audience: [fn.parameter('JwtAudience', "The tokens' aud or client_id claim.")],
    };
    const reachesOtherApis = this.#id === undefined && resourcesOf(fn.template, API_TYPE).size > 0;
    fn.template.write([...this.#path, 'Auth'], {
      Authorizers: { [NEW_AUTHORIZER]: { IdentitySource: '$request.header.Authorization', JwtConfiguration } },
      // As a default it would also close routes that are not ours.
      ...(this.foreignEvents.length === 0 && !reachesOtherApis && { DefaultAuthorizer: NEW_AUTHORIZER }),
    });
    return NEW_AUTHORIZER;
  }

  get #path(): string[] {
    return this.#id === undefined ? ['Globals', 'HttpApi'] : ['Resources', this.#id, 'Properties'];
  }

  get #auth(): Mapping {
    const { template } = this.#fn;
    return { ...template.read('Globals', 'HttpApi', 'Auth'), ...template.read(...this.#path, 'Auth') };
  }
}

export function isHttpApi({ type }: SamEvent): boolean {
  return type === 'HttpApi';
}

function apiIdOf({ properties: { ApiId } }: SamEvent): string | undefined {
  return ApiId === undefined ? undefined : String(mappingAt(ApiId).Ref ?? ApiId);
}

function findOrAddApi({ template, id, events }: SamFunction): string | undefined {
  const apis = [...resourcesOf(template, API_TYPE).keys()];
  const linked = [...new Set(events.filter(isHttpApi).map(apiIdOf))];
  const candidates = linked.length > 0 ? linked : apis;
  if (candidates.length > 1) {
    throw new Error(
      `Cannot tell which HTTP API of ${template.file} serves ${id}. Give it HttpApi events with one ApiId.`,
    );
  }
  const [found] = candidates;
  if (found !== undefined && !apis.includes(found)) {
    throw new Error(`${id} in ${template.file} has an ApiId that is no ${API_TYPE} of that template`);
  }
  const usesImplied = [...resourcesOf(template, FUNCTION_TYPE).keys()].some((other) =>
    eventsOf(template, other).some(isHttpApi),
  );
  if (candidates.length === 1 || usesImplied) return found;

  let name = NEW_API;
  while (name in template.read('Resources')) name = `App${name}`;
  template.write(['Resources'], { [name]: { Type: API_TYPE } });
  const Value = { 'Fn::Sub': `https://\${${name}}.execute-api.\${AWS::Region}.\${AWS::URLSuffix}` };
  if (!('ApiUrl' in template.read('Outputs'))) template.write(['Outputs'], { ApiUrl: { Value } });
  return name;
}
