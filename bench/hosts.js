/**
 * The servers of the row `downloads`, by the tool that fetches from each. Every answer waits for `delay` seconds, and
 * all connections to a host share its bandwidth. A clone takes three requests.
 */
export const HOSTS = {
  git: { name: 'git.example.org', address: '127.0.0.2', delay: 0.1, megabitsPerSecond: 100 },
  apt: { name: 'apt.example.org', address: '127.0.0.3', delay: 0.03, megabitsPerSecond: 100 },
  pip: { name: 'pypi.example.org', address: '127.0.0.4', delay: 0.03, megabitsPerSecond: 100 },
};
