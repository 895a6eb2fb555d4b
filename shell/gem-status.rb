# Prints the installed gems that some requests mean, with all that they need at run time.
# Reads a JSON list of requests such as "rake" or "rake:~>13.0". No gem command follows dependencies by version.
require "json"

installed = Gem::Specification.stubs.group_by(&:name)
ranges = Hash.new { |all, name| all[name] = [] }
chosen = {}

waiting = JSON.parse($stdin.read).map do |request|
  name, range = request.split(":", 2)
  Gem::Dependency.new(name, range || ">= 0")
end
until waiting.empty?
  need = waiting.shift
  next if !installed.key?(need.name) || ranges[need.name].include?(need.requirement)

  ranges[need.name] << need.requirement
  all = installed[need.name]
  fitting = all.select { |stub| ranges[need.name].all? { |range| range.satisfied_by?(stub.version) } }
  chosen[need.name] = (fitting.empty? ? all : fitting).max_by(&:version).to_spec
  waiting.concat(chosen[need.name].runtime_dependencies)
end

gems = chosen.transform_values do |spec|
  {
    version: spec.version.to_s,
    highest: installed[spec.name].map(&:version).max.to_s,
    isDefault: spec.default_gem?,
    specification: spec.loaded_from,
    cached: spec.cache_file,
  }
end
puts JSON.generate(sources: Gem.configuration.sources || Gem.sources.to_a, gems: gems)
