import { stripVTControlCharacters } from 'node:util';
import { CommandHelp, Help, type Command } from '@oclif/core';
import { defaultCommandOf } from './route.js';

type Row = [label: string, text: string | undefined];

/** These lead `tue --help`, in this order. */
const DAILY = ['install', 'update', 'remove', 'sync', 'run', 'make', 'ci', 'env:info'];
/** A longer label gets a line of its own, so that it does not narrow every description. */
const WIDEST_LABEL = 24;
const GAP = 2;

function widthOf(label = ''): number {
  return stripVTControlCharacters(label).length;
}

function asTyped(id: string): string {
  return id.replaceAll(':', ' ');
}

/** A command's place among the daily commands, by its id or its short name. Others come last. */
function rankOf({ id, aliases }: Command.Loadable): number {
  const rank = DAILY.findIndex((name) => name === id || aliases.includes(name));
  return rank < 0 ? DAILY.length : rank;
}

class RoomyCommandHelp extends CommandHelp {
  override renderList(rows: (string | undefined)[][], options: { indentation: number }): string {
    const widths = rows.map(([label]) => widthOf(label));
    const column = Math.max(0, ...widths.filter((width) => width <= WIDEST_LABEL)) + GAP;
    const renderRow = ([label = '', text]: (string | undefined)[]): string => {
      if (!text) return label;
      const wrapped = this.wrap(text.trim(), options.indentation + column);
      const lines = wrapped.split('\n').map((line) => line.trim());
      const description = this.indent(lines.join('\n'), column);
      const width = widthOf(label);
      return width > WIDEST_LABEL ? `${label}\n${description}` : label + description.slice(width);
    };
    return rows.map(renderRow).join('\n');
  }

  /** oclif would put the command's id before a usage that starts with a short name. */
  protected override usage(): string {
    const { usage } = this.command;
    return typeof usage === 'string' ? this.wrap(`$ ${this.config.bin} ${usage}`) : super.usage();
  }

  /** oclif would repeat the summary here. */
  protected override description(): string | undefined {
    const { description } = this.command;
    return description && this.wrap(description);
  }

  /** The help for a short name does not offer that same name. */
  protected override aliases(aliases: string[] | undefined): string | undefined {
    return super.aliases(aliases?.filter((alias) => alias !== this.command.id));
  }
}

/** oclif's help, with the daily commands first and wide descriptions. */
export class TueHelp extends Help {
  protected override CommandHelpClass = RoomyCommandHelp;

  /** `tue make --help` describes `tue make build`, and then lists the other commands of the topic. */
  override async showCommandHelp(command: Command.Loadable): Promise<void> {
    const topicPrefix = command.id.replace(/[^:]+$/, '');
    const others = this.sortedCommands.filter(
      ({ id }) => id.startsWith(topicPrefix) && id !== command.id,
    );
    await super.showCommandHelp(command);
    if (command.isDefault) this.log(`${this.formatCommands(others)}\n`);
  }

  protected override formatCommands(commands: Command.Loadable[]): string {
    return super.formatCommands(commands.toSorted((one, other) => rankOf(one) - rankOf(other)));
  }

  protected override showRootHelp(): Promise<void> {
    const { bin, pjson } = this.config;
    const isOther = (id: string): boolean => !id.includes(':') && !DAILY.includes(id);
    const others = this.sortedCommands.map(({ id }) => id).filter(isOther);
    const topics = this.sortedTopics.filter(({ name }) => isOther(name));
    const topicRows = topics.map(({ name, description }): Row => [name, description]);
    const parts = [
      this.wrap(String(pjson.description), 0),
      this.section('USAGE', `$ ${bin} COMMAND`),
      this.section('DAILY COMMANDS', this.rowsOf(DAILY)),
      this.section('OTHER COMMANDS', this.rowsOf(others)),
      this.section('TOPICS', topicRows),
      `'${bin} TOPIC --help' lists more commands. '${bin} COMMAND --help' lists the flags.`,
    ];
    this.log(parts.join('\n\n'));
    return Promise.resolve();
  }

  private rowsOf(ids: readonly string[]): Row[] {
    return ids.map((id) => {
      const command = this.config.findCommand(defaultCommandOf(this.config, id) ?? id);
      return [asTyped(id), command?.summary];
    });
  }
}
