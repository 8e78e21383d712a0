cmake_minimum_required(VERSION 3.16)
project(route CXX)

find_package(terrainguard REQUIRED)
add_executable(route route.cpp)
target_link_libraries(route PRIVATE terrainguard::terrainguard)
