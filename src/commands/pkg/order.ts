import { formatChain } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { packageFlags, packagesArgument } from '../../cli/package-flags.js';
import { Host } from '../../host/process.js';
import { allPackages, variablesForConditions } from '../../features/pkg/packages.js';
import { packageGraph, packageOrder } from '../../ros/order.js';
import { printable } from '../../ui/style.js';

export default class Order extends TueCommand {
  static override summary = 'Print the names of the packages, each after those that it depends on';
  static override args = packagesArgument;
  static override flags = packageFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Order);
    const packages = allPackages(args.dir, flags.env);
    const variables = await variablesForConditions(new Host(this.reporter), flags.env);
    const { order, cycle } = packageOrder(packages, variables);
    if (cycle) {
      this.reporter.warn(
        `catkin can build this cycle of run dependencies, but colcon cannot: ${formatChain(cycle)}`,
      );
    }
    const dependencies = Object.fromEntries(packageGraph(packages, variables));
    this.render({ order, dependencies, cycle }, () => order.map(printable));
  }
}
