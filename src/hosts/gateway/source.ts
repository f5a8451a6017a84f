export const SOURCES = ['http', 'http-v1', 'rest', 'url', 'alb', 'alb-multi', 'lattice', 'lattice-v1'] as const;

/**
 * What stands in front of the function: an HTTP API (payload 2.0, or 1.0), a REST API, a Function URL, a load balancer
 * (single or multi-value), or VPC Lattice (version 2, or 1).
 */
export type HttpSource = (typeof SOURCES)[number];
