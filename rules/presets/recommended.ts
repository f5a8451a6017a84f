import type { Preset } from '../../src/lint/preset.js';
import ignoredSchemaKeyword from '../ignored-schema-keyword.js';
import incompleteMerge from '../incomplete-merge.js';
import mergeConflict from '../merge-conflict.js';
import openapiVersion from '../openapi-version.js';
import operationIdUnique from '../operation-id-unique.js';
import operationMissingRoute from '../operation-missing-route.js';
import operationSecurity from '../operation-security.js';
import pathNoGenericSegments from '../path-no-generic-segments.js';
import pathParameters from '../path-parameters.js';
import pathVersioned from '../path-versioned.js';
import requiredErrorResponses from '../required-error-responses.js';
import routeBody from '../route-body.js';
import routeMissingOperation from '../route-missing-operation.js';
import routeParameters from '../route-parameters.js';
import routeSecurity from '../route-security.js';
import securityScheme from '../security-scheme.js';
import sensitiveFieldDescription from '../sensitive-field-description.js';
import structure from '../structure.js';
import syntax from '../syntax.js';
import unresolvedRef from '../unresolved-ref.js';

export const recommended: Preset = {
  rules: [
    syntax,
    structure,
    ignoredSchemaKeyword,
    unresolvedRef,
    mergeConflict,
    incompleteMerge,
    openapiVersion,
    pathVersioned,
    pathNoGenericSegments,
    pathParameters,
    operationIdUnique,
    operationSecurity,
    securityScheme,
    requiredErrorResponses,
    sensitiveFieldDescription,
    routeSecurity,
    routeMissingOperation,
    operationMissingRoute,
    routeParameters,
    routeBody,
  ],
};
