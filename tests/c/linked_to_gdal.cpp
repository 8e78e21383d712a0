// A program with a GDAL of its own. It prints that version, the one that the library uses, and how many guards it needs.

#include <iostream>

#include <terrainguard.hpp>

extern "C" const char* GDALVersionInfo(const char*);

int main(int, char** argv) {
    std::cout << GDALVersionInfo("RELEASE_NAME") << ' ' << terrainguard::gdal().version << ' ';
    terrainguard::Options options;
    options.set("step", "1000").set("sight", "profile");
    terrainguard::Plan plan(terrainguard::Raster(argv[1]).profile(argv[2], options), options);
    terrainguard::Writer saved("plan.gpkg");
    saved.add(plan);
    saved.finish();
    std::cout << plan.guards().size() << '\n';
}
