import * as z from 'zod';
import type { Origin } from '../base/error.js';
import type { VersionBound } from '../base/version-bound.js';
import { targetName } from './values.js';

export const DEPENDENCY_KINDS = {
  depend: 'normal',
  build_depend: 'normal',
  build_export_depend: 'normal',
  buildtool_depend: 'normal',
  buildtool_export_depend: 'normal',
  exec_depend: 'normal',
  run_depend: 'normal',
  test_depend: 'test',
  doc_depend: 'doc',
} as const;
export type DependencyKind = (typeof DEPENDENCY_KINDS)[keyof typeof DEPENDENCY_KINDS];

/** One dependency of a `package.xml`. */
export interface Dependency {
  /** As written; it is checked once it is known to apply. */
  name: string;
  kind: DependencyKind;
  condition?: string;
  bound?: VersionBound;
  origin: Origin;
}

/** The attributes that limit a dependency's version, and the operator of each. */
export const BOUND_ATTRIBUTES = {
  version_gt: '>',
  version_gte: '>=',
  version_eq: '==',
  version_lte: '<=',
  version_lt: '<',
} as const;
export const boundVersion = z
  .string()
  .trim()
  .regex(/^\d[\w.+~-]{0,100}$/);

export const manifestFormat = z.enum(['1', '2', '3']).default('1');

/** A dependency becomes a target, so its name must be able to be one. */
export const dependencyName = targetName;

export const PACKAGE_NAME = /^[a-zA-Z0-9][\w-]*$/;
export const PACKAGE_VERSION = /^\d+\.\d+\.\d+$/;
export const EMAIL_ADDRESS = /^[\w%+-]+(\.[\w%+-]+)*@([a-z\d%-]+\.)+[a-z]{2,}$/i;
