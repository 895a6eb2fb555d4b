import { shellQuote } from '../../base/text.js';
import type { Variables } from '../../host/process.js';
import type { RunContext } from '../../installers/run-context.js';

/** Each script has its own values for these variables. */
const PRIVATE = /^(TUE_INSTALL_|_TUE_|BASH_FUNC_tue-)/;
const SET_BY_BASH = /^(_|SHLVL|PWD|OLDPWD)$/;
const BASH_IDENTIFIER = /^[A-Za-z_]\w*$/;

function changedNames(before: Variables, after: Variables): string[] {
  const names = Object.keys({ ...before, ...after });
  return names.filter((name) => before[name] !== after[name] && !PRIVATE.test(name));
}

/** Keeps the exported variables of one script equal to those of the run, in both directions. */
export class Exports {
  /** The variables as they were after the last exchange with the script. */
  private agreed: Variables;

  constructor(private readonly context: RunContext) {
    this.agreed = { ...context.host.variables };
  }

  /** Takes over what the script has exported or unset since the last exchange. */
  take(reported: Variables): void {
    const { host, privileges } = this.context;
    for (const name of changedNames(this.agreed, reported)) {
      if (SET_BY_BASH.test(name)) continue;
      this.agreed[name] = reported[name];
      host.variables[name] = reported[name];
      privileges.exported.add(name);
    }
  }

  /** Returns bash code that gives the script what other scripts exported during its call. */
  give(): string {
    const { variables } = this.context.host;
    let code = '';
    for (const name of changedNames(this.agreed, variables)) {
      if (!BASH_IDENTIFIER.test(name)) continue;
      const value = variables[name];
      this.agreed[name] = value;
      code += value === undefined ? `unset ${name}\n` : `export ${name}=${shellQuote(value)}\n`;
    }
    return code;
  }
}
