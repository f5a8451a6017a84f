import { type Claims, claimValues, ROLE_CLAIMS, SCOPE_CLAIMS } from './claims.js';

/** What an authorizer or authenticator says of a caller. */
export interface Identity {
  kind: 'jwt' | 'lambda' | 'iam' | 'authenticator';
  claims: Claims;
  /** The scopes that an HTTP API's JWT authorizer lists beside the claims. */
  scopes?: readonly unknown[] | undefined;
  arn?: string;
  /** Names the person where the ARN is shared, as it is by all users of a Cognito identity pool. */
  id?: string | undefined;
  /** Set for CloudFront's origin access control, which signs every visitor's request. */
  isProxy?: boolean;
  /** Set for a REST API's Cognito authorizer, which hands an attribute over as its user wrote it. */
  isRestApi?: boolean;
}

export type ClaimValue = string | number | boolean;

/** An authenticated caller. */
export class Principal {
  /** Who vouches for the caller: a JWT or Cognito authorizer, a Lambda authorizer, IAM, or one given to `auth.use`. */
  readonly kind: Identity['kind'];
  readonly claims: Claims;
  readonly #identity: Identity;

  /** @internal */
  constructor(identity: Identity) {
    this.kind = identity.kind;
    this.claims = identity.claims;
    this.#identity = identity;
  }

  /** The `sub` claim, a Lambda authorizer's `principalId`, or an IAM caller's ARN. */
  get id(): string | undefined {
    const { id, arn } = this.#identity;
    return id ?? arn ?? claimValues(this.claims, 'sub')[0] ?? claimValues(this.claims, 'principalId')[0];
  }

  get roles(): string[] {
    return [...new Set(ROLE_CLAIMS.flatMap((type) => claimValues(this.claims, type)))];
  }

  /** True if the caller has any of `roles`. */
  hasRole(...roles: string[]): boolean {
    for (const type of ROLE_CLAIMS) {
      if (this.claims[type] === undefined) continue;
      for (const held of claimValues(this.claims, type)) if (roles.includes(held)) return true;
    }
    return false;
  }

  /** True if the claim holds any of `values`, or, with none given, holds anything. */
  hasClaim(type: string, ...values: ClaimValue[]): boolean {
    const held = claimValues(this.claims, type);
    if (SCOPE_CLAIMS.includes(type)) held.push(...claimValues({ scope: this.#identity.scopes }, 'scope'));
    return values.length === 0 ? held.length > 0 : values.some((value) => held.includes(String(value)));
  }
}
