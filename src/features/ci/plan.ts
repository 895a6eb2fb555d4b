import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { conditionVariables } from '../../ros/distros.js';
import { cacheDirsOf } from './caches.js';
import { openCheckout, type Checkout } from './checkout.js';
import { jobOf, type Job } from './job.js';
import { modelOf, type Model, type ModelRequest } from './model.js';
import { packagesIn, type OwnPackages } from './packages.js';
import { select, type Selection, type SelectionRequest } from './selection.js';

export interface CiRequest extends ModelRequest, Omit<SelectionRequest, 'job'> {
  /** A folder in the checkout. */
  dir: string;
  /** The best first. They come before the branches of the job. */
  tryBranches: readonly string[];
  junitDir?: string;
}

export interface CiPlan {
  model: Model;
  checkout: Checkout;
  own: OwnPackages;
  selection: Selection;
  job?: Job;
  tryBranches: string[];
}

/** Finds the packages to test. Changes nothing, and needs no network. */
export async function planCi(request: CiRequest, reporter: Reporter): Promise<CiPlan> {
  const host = new Host(reporter);
  const model = await modelOf(request, reporter);
  const { variables, rosDistro, rosVersion } = model;
  const outputDirs = cacheDirsOf(variables);
  if (request.junitDir !== undefined) outputDirs.push(request.junitDir);

  const checkout = await openCheckout(request.dir, outputDirs, host);
  const own = packagesIn(checkout, conditionVariables(variables, rosDistro, rosVersion));
  const job = jobOf(host.variables);
  const selection = await select({ ...request, job }, checkout, own, reporter);
  const tryBranches = [...new Set([...request.tryBranches, ...(job?.branches ?? [])])];
  return { model, checkout, own, selection, job, tryBranches };
}
