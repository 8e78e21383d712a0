// From a DEM and a line to guards on 10 m masts.  Usage: route DEM LINE
#include <iostream>

#include <terrainguard.hpp>

int main(int argc, char** argv) try {
    if (argc != 3) return 2;
    terrainguard::Options options;
    options.mast(10).target(1.5).range(3000);

    terrainguard::Raster raster(argv[1]);
    terrainguard::Plan plan(raster.profile(argv[2], options), options);

    std::cerr << plan.warnings();
    std::cout << plan.guards().size() << " guards cover " << 100 * plan.summary().covered << "%\n";
    for (const terrainguard::Guard& guard : plan.guards()) std::cout << guard.x << ' ' << guard.y << '\n';
} catch (const terrainguard::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
