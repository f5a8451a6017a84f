import type { JwtAuthorizer } from '../plan/http.js';
import { eventsOf, FUNCTION_TYPE, resourcesOf, type SamEvent, type SamFunction } from './sam-function.js';
import type { TemplateEditor } from './template-editor.js';
import { type Mapping, mappingAt } from './template-syntax.js';

const API_TYPE = 'AWS::Serverless::HttpApi';
const NEW_API = 'HttpApi';
const NEW_AUTHORIZER = 'Jwt';
export const NO_AUTHORIZER = 'NONE';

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

  get defaultAuthorizer(): string | undefined {
    const { DefaultAuthorizer } = this.#auth;
    return DefaultAuthorizer === undefined ? undefined : String(DefaultAuthorizer);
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
  authorizer(wanted: JwtAuthorizer): string {
    const name = this.#existingAuthorizer() ?? this.#addAuthorizer();
    if (this.isOurs(name)) this.#setTokens(wanted);
    return name;
  }

  /** True for the authorizer that a build added, unless the user has since given it an issuer. */
  isOurs(name: string): boolean {
    const { Ref } = mappingAt(this.#auth, 'Authorizers', name, 'JwtConfiguration', 'issuer');
    return name === NEW_AUTHORIZER && Ref === 'JwtIssuer' && this.#fn.isGeneratedParameter(Ref);
  }

  /** Left in place, its parameters would have to be given at every deployment. It stays if others may depend on it. */
  removeOurAuthorizer(): void {
    const { template, events } = this.#fn;
    const isNamed = events.some((event) => isHttpApi(event) && !event.isGenerated && event.properties.Auth);
    if (!this.isOurs(NEW_AUTHORIZER) || isNamed || this.#isShared) return;
    const { Authorizers, DefaultAuthorizer, ...others } = template.read(...this.#path, 'Auth');
    const isAlone = Object.keys(mappingAt(Authorizers)).length === 1 && Object.keys(others).length === 0;
    if (isAlone) template.write(this.#path, { Auth: undefined });
  }

  #existingAuthorizer(): string | undefined {
    const { DefaultAuthorizer, Authorizers, EnableIamAuthorizer } = this.#auth;
    if (typeof DefaultAuthorizer === 'string') return DefaultAuthorizer;
    const defined = [...Object.keys(mappingAt(Authorizers)), ...(EnableIamAuthorizer === true ? ['AWS_IAM'] : [])];
    const inUse = this.#fn.events.filter(isHttpApi).map(authorizerOf);
    const used = defined.filter((name) => inUse.includes(name));
    const [name, ...others] = used.length > 0 ? used : defined;
    if (others.length > 0) {
      const choices = [name, ...others].join(' or ');
      throw new Error(
        `Set DefaultAuthorizer in ${this.#fn.template.file} to say whether ${choices} guards the closed routes`,
      );
    }
    return name;
  }

  #addAuthorizer(): string {
    const JwtConfiguration = { issuer: this.#issuer(), audience: [this.#audience(0)] };
    this.#fn.template.write([...this.#path, 'Auth'], {
      Authorizers: { [NEW_AUTHORIZER]: { IdentitySource: '$request.header.Authorization', JwtConfiguration } },
      // As a default it would also close routes that are not ours.
      ...(!this.#isShared && { DefaultAuthorizer: NEW_AUTHORIZER }),
    });
    return NEW_AUTHORIZER;
  }

  /** Makes the gateway take every token that the app's `jwtBearer` does. Each stage can still override the values. */
  #setTokens({ issuer, audiences }: JwtAuthorizer): void {
    if (issuer === null) return;
    const path = ['Authorizers', NEW_AUTHORIZER, 'JwtConfiguration'];
    const { audience } = this.#fn.template.read(...this.#path, 'Auth', ...path);
    this.#issuer(issuer);
    const isOurList =
      Array.isArray(audience) && audience.every((one) => this.#fn.isGeneratedParameter(mappingAt(one).Ref));
    if (!isOurList) return;
    const list = audiences.map((value, index) => this.#audience(index, value));
    this.#fn.template.write([...this.#path, 'Auth', ...path], { audience: list });
  }

  #issuer(value?: string): Mapping {
    return this.#fn.parameter('JwtIssuer', "The URL of the tokens' issuer, as in their iss claim.", value);
  }

  #audience(index: number, value?: string): Mapping {
    return this.#fn.parameter(
      `JwtAudience${index === 0 ? '' : index + 1}`,
      "The tokens' aud or client_id claim.",
      value,
    );
  }

  /** True if its settings reach routes that are not the app's. */
  get #isShared(): boolean {
    const reachesOtherApis = this.#id === undefined && resourcesOf(this.#fn.template, API_TYPE).size > 0;
    return reachesOtherApis || this.foreignEvents.length > 0;
  }

  get #path(): string[] {
    return pathOf(this.#id);
  }

  get #auth(): Mapping {
    return authOf(this.#fn.template, this.#id);
  }
}

function pathOf(apiId: string | undefined): string[] {
  return apiId === undefined ? ['Globals', 'HttpApi'] : ['Resources', apiId, 'Properties'];
}

export function authOf(template: TemplateEditor, apiId: string | undefined): Mapping {
  return { ...template.read('Globals', 'HttpApi', 'Auth'), ...template.read(...pathOf(apiId), 'Auth') };
}

/** The authorizer that the event itself names. */
export function authorizerOf({ properties }: SamEvent): string | undefined {
  const { Authorizer } = mappingAt(properties, 'Auth');
  return Authorizer === undefined || typeof Authorizer === 'string' ? Authorizer : JSON.stringify(Authorizer);
}

export function isHttpApi({ type }: SamEvent): boolean {
  return type === 'HttpApi';
}

export function apiIdOf({ properties: { ApiId } }: SamEvent): string | undefined {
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
  template.write(['Resources'], { [name]: { Type: API_TYPE, Properties: {} } });
  const Value = { 'Fn::Sub': `https://\${${name}}.execute-api.\${AWS::Region}.\${AWS::URLSuffix}` };
  if (!('ApiUrl' in template.read('Outputs'))) template.write(['Outputs'], { ApiUrl: { Value } });
  return name;
}
