import type { Preset } from '../../src/lint/preset.js';
import awsIntegration from '../aws-integration.js';
import awsModelName from '../aws-model-name.js';
import awsOpenapiVersion from '../aws-openapi-version.js';
import awsParameterName from '../aws-parameter-name.js';
import awsPath from '../aws-path.js';
import awsRequestValidation from '../aws-request-validation.js';
import awsReservedPath from '../aws-reserved-path.js';
import awsSchemaKeyword from '../aws-schema-keyword.js';
import awsSecurity from '../aws-security.js';
import { recommended } from './recommended.js';

export const awsApiGateway: Preset = {
  rules: [
    ...recommended.rules,
    awsOpenapiVersion,
    awsPath,
    awsReservedPath,
    awsParameterName,
    awsModelName,
    awsSchemaKeyword,
    awsSecurity,
    awsIntegration,
    awsRequestValidation,
  ],
  settings: { 'openapi-version': { allowed: ['3.0', '3.1', '3.2'] } },
};
