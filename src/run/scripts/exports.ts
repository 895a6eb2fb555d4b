import { shellQuote } from '../../base/text.js';
import type { Variables } from '../../host/process.js';
import type { RunContext } from '../../installers/run-context.js';

/** Each script has its own of these. */
const PRIVATE = /^(TUE_INSTALL_|_TUE_|BASH_FUNC_tue-)/;

function differences(before: Variables, after: Variables): string[] {
  return Object.keys({ ...before, ...after }).filter(
    (name) => before[name] !== after[name] && !PRIVATE.test(name),
  );
}

/** Keeps one script's exported variables and the run's the same, in both directions. */
export class Exports {
  private agreed: Variables;

  constructor(private readonly context: RunContext) {
    this.agreed = { ...context.host.variables };
  }

  /** Takes over what the script has exported or unset since the last time. */
  take(reported: Variables): void {
    const { host, privileges } = this.context;
    for (const name of differences(this.agreed, reported).filter(
      (one) => !/^(_|SHLVL|PWD|OLDPWD)$/.test(one),
    )) {
      host.variables[name] = this.agreed[name] = reported[name];
      privileges.exported.add(name);
    }
  }

  /** Bash that gives the script what other scripts exported during its call. */
  give(): string {
    const { variables } = this.context.host;
    const names = differences(this.agreed, variables).filter((name) => /^[A-Za-z_]\w*$/.test(name));
    for (const name of names) this.agreed[name] = variables[name];
    return names
      .map((name) =>
        variables[name] === undefined
          ? `unset ${name}\n`
          : `export ${name}=${shellQuote(variables[name])}\n`,
      )
      .join('');
  }
}
